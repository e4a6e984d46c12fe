#include "drivers/sim/profile_grid.hpp"

#include <algorithm>

namespace metergate::sim {

ProfileGrid::ProfileGrid(const Meter& meter, std::chrono::minutes period, Time now)
    : meter_(meter),
      period_(period),
      installed_(meter.installed(now)),
      first_(ended_by(meter.clock().shown(installed_)) + 1),
      newest_(ended_by(meter.clock().latest_shown(now))) {}

std::int64_t ProfileGrid::ended_by(ClockTime time) const {
  return floor_div(time.time_since_epoch().count(), Duration(period_).count());
}

Time ProfileGrid::end(std::int64_t interval) const {
  return meter_.clock().first_showing(ClockTime(interval * period_));
}

Time ProfileGrid::start(std::int64_t interval) const {
  return interval == first_ ? installed_ : end(interval - 1);
}

bool ProfileGrid::cut_short(std::int64_t interval) const {
  return start(interval) > end(interval - 1);
}

ClockTime ProfileGrid::stamp(std::int64_t interval) const {
  const Fault* off_grid = fault(FaultKind::kOffGridRecords, interval);
  const auto early = off_grid != nullptr ? static_cast<int>(off_grid->value.value_or(1)) : 0;
  return ClockTime(interval * period_ - std::min(early * 1min, period_ - 1min));
}

Duration ProfileGrid::without_supply(std::int64_t interval) const {
  const Time to = end(interval);
  Duration sum{};
  for (Time from = start(interval); from < to;) {
    Time next = to;
    if (const Fault* loss = meter_.faults().at(FaultKind::kSupplyLoss, from)) {
      next = std::min(to, loss->until);
      sum += next - from;
    } else {
      for (const auto& later : meter_.faults().all()) {
        if (later.kind == FaultKind::kSupplyLoss && later.from > from) {
          next = std::min(next, later.from);
        }
      }
    }
    from = next;
  }
  return sum;
}

const Fault* ProfileGrid::fault(FaultKind kind, std::int64_t interval) const {
  return meter_.faults().at(kind, end(interval) - 1us);
}

}  // namespace metergate::sim
