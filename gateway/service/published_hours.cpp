#include "gateway/service/published_hours.hpp"

#include "gateway/service/gaps.hpp"

namespace metergate::service {

PublishedHours read_published(Ledger& ledger, const PointState& point, HourRange hours) {
  constexpr auto kAtOnce = 24h * 45;
  const bool integral = ledger.meter(point.settings->meter).settings->integral;
  const HourRange wanted = hours.within(point.settings->terms.published);
  PublishedHours result{hours.from, std::vector<std::optional<Wh>>(hours.size())};
  for (Hour from = wanted.from; from < wanted.to; from += kAtOnce) {
    for (const auto& one : ledger.store.hours.current(point.id, Channel::kActiveImport,
                                                      wanted.within({from, from + kAtOnce}))) {
      const metering::HourValue& hour = one.value;
      if (hour.quality == metering::Quality::kMeasured) {
        result.measured[HourRange{hours.from, hour.start}.size()] = hour.energy;
      }
      if (is_gap(hour, integral)) extend_runs(result.gaps, hour.start);
      if ((hour.marks & metering::kMarkNoSupply) != 0) extend_runs(result.outages, hour.start);
    }
  }
  return result;
}

}  // namespace metergate::service
