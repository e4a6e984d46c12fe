#pragma once

#include "drivers/sim/meter.hpp"

namespace metergate::sim {

// The intervals of a stored profile, cut by the meter's own clock. Interval n ends when that clock
// first shows n periods after 1970.
class ProfileGrid {
 public:
  ProfileGrid(const Meter& meter, std::chrono::minutes period, Time now);

  std::chrono::minutes period() const { return period_; }
  std::int64_t first() const { return first_; }  // the one that the meter was installed in
  std::int64_t newest() const { return newest_; }
  std::int64_t ended_by(ClockTime time) const;

  Time start(std::int64_t interval) const;
  Time end(std::int64_t interval) const;
  ClockTime stamp(std::int64_t interval) const;  // its end, unless a fault moves it

  bool cut_short(std::int64_t interval) const;  // by the installation
  Duration without_supply(std::int64_t interval) const;
  const Fault* fault(FaultKind kind, std::int64_t interval) const;

 private:
  const Meter& meter_;
  std::chrono::minutes period_;
  Time installed_;
  std::int64_t first_;
  std::int64_t newest_;
};

}  // namespace metergate::sim
