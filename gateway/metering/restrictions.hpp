#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "gateway/metering/terms.hpp"

namespace metergate::metering {

// What may give an hour its value. A later one in the list overrules an earlier one.
enum class Allowed : std::uint8_t {
  kMeter,
  kSubstitutes,  // the meter is set aside
  kHistory,      // and so is the control meter
  kMaxPower,
};

// What one act or lapse does to a stretch of hours.
struct Restriction {
  HourRange hours;
  Allowed allowed = Allowed::kSubstitutes;
  bool penalty = false;
  std::string cause;   // "act 3 (meter-fault)"
  std::string clause;  // "A 3.1"
};

class Restrictions {
 public:
  Restrictions() = default;
  Restrictions(const PointTerms& terms, std::span<const Act> acts, const Lapses& lapses,
               const TimeZone& zone);

  Allowed allowed(Hour hour) const;
  // `by_meter`: the hour's value rests on the billing meter's readings.
  bool penalty(Hour hour, bool by_meter) const;
  bool set_aside_within(HourRange hours) const;
  const std::vector<Restriction>& all() const { return all_; }

 private:
  std::vector<Restriction> all_;
};

}  // namespace metergate::metering
