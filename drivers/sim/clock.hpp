#pragma once

#include <vector>

#include "drivers/sim/spec.hpp"

namespace metergate::sim {

// A meter's own clock: it starts wrong, drifts, and is set now and then.
class MeterClock {
 public:
  struct Step {
    Time at;
    Duration by;
  };

  explicit MeterClock(const MeterSpec& spec)
      : since_(spec.since), offset_(spec.utc_offset + spec.clock_error), ppm_(spec.drift_ppm) {}

  void step(Time at, Duration by);
  const std::vector<Step>& steps() const { return steps_; }  // oldest first

  ClockTime shown(Time time) const;
  ClockTime latest_shown(Time now) const;  // later than `shown` just after a step back
  Time first_showing(ClockTime shown) const;

 private:
  ClockTime unstepped(Time time) const;

  Time since_;
  Duration offset_;
  int ppm_;
  std::vector<Step> steps_;
};

struct ClockFields {
  int year = 0;  // from 2000
  int month = 1;
  int day = 1;
  int hour = 0;
  int minute = 0;
  int second = 0;
  int weekday = 1;  // 1 is Monday
};
ClockFields fields_of(ClockTime time);
std::optional<ClockTime> clock_time(const ClockFields& fields);

// 1 by day, from 07:00 to 23:00, and 2 by night.
inline int tariff_at(ClockTime time) { return (fields_of(time).hour + 1) % 24 < 8 ? 2 : 1; }

}  // namespace metergate::sim
