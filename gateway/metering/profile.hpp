#pragma once

#include <variant>
#include <vector>

#include "gateway/metering/integral_fill.hpp"
#include "gateway/metering/interval_fill.hpp"

namespace metergate::metering {

// One channel of a point's profile: a function of the readings, acts and terms alone, so it
// cannot depend on the order in which they arrived.
class Profile {
 public:
  Profile(const PointChannel& point, bool integral, const Estimator& estimator);

  HourValue at(Hour hour);
  // The same for a measured hour, and nothing for a gap.
  std::optional<HourValue> measured_at(Hour hour);

  // The earliest hour whose value can depend on readings of `hour` or later.
  Hour first_affected(Hour hour);

  // Those met by the calls so far.
  const std::vector<Overrun>& overruns() const;

  // Why the hour has its value, in plain sentences.
  std::vector<std::string> explain(Hour hour);

  const PointChannel& point() const { return point_; }

 private:
  using Filler = std::variant<IntervalFill, IntegralFill>;

  HourValue marked(HourValue value);

  PointChannel point_;
  Filler filler_;
};

}  // namespace metergate::metering
