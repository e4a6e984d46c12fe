#pragma once

#include <optional>
#include <vector>

#include "gateway/metering/point_channel.hpp"

namespace metergate::metering {

// The best estimate of a gap's hours, for points that no contract binds. Empty if there is none.
using Estimator = std::function<std::vector<Wh>(HourRange gap, std::optional<Wh> total,
                                                const MeasuredLookup& measured)>;

// Gap hours between two trusted readings, scaled to add up to the register [A 3.2].
struct Reconciliation {
  Boundary from;
  Boundary to;
  Wh difference = 0;
  Wh measured = 0;
  std::map<Hour, std::pair<Fill, Wh>> gap;  // each hour's weight, and its share

  Wh remainder() const { return difference - measured; }
};

// Fills the gaps of a meter that measures hours. It is quickest when asked in time order.
class IntervalFill {
 public:
  IntervalFill(const PointChannel& point, const Estimator& estimator);
  IntervalFill(const IntervalFill&) = delete;
  IntervalFill& operator=(const IntervalFill&) = delete;

  HourValue fill(Hour hour);

  // The earliest hour whose value can depend on readings of `hour` or later.
  Hour first_affected(Hour hour);

  const Reconciliation* reconciliation_of(Hour hour);
  int period_number(Hour hour);
  const std::vector<Overrun>& overruns() const { return overruns_; }

 private:
  std::optional<Fill> substitute(Hour hour);
  std::optional<Fill> weight(Hour hour);
  std::optional<Fill> from_history(Hour hour);
  std::optional<Fill> from_estimate(Hour hour);
  Hour visible_after(Hour gap_end);
  std::optional<Reconciliation> reconcile(const Boundary& from, const Boundary& to);

  PointChannel point_;
  const Estimator& estimator_;
  MeasuredLookup measured_;
  History history_;
  std::vector<Overrun> overruns_;

  HourRange enclosure_;  // between two neighbouring boundaries
  std::optional<Reconciliation> reconciliation_;
  HourRange numbered_;  // gap hours of one month and one run
  int period_ = 1;
  std::optional<std::pair<HourRange, Wh>> known_total_;  // from the first gap hour to the last
  HourRange estimated_;
  std::vector<Wh> estimates_;
};

}  // namespace metergate::metering
