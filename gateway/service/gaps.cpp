#include "gateway/service/gaps.hpp"

namespace metergate::service {

std::vector<Gap> gaps_of(Ledger& ledger, const PointState& point, HourRange hours,
                         Channel channel) {
  const bool integral = ledger.meter(point.settings->meter).settings->integral;
  std::vector<Gap> gaps;
  for (const auto& hour : ledger.store.hours.current(
           point.id, channel, hours.within(point.settings->terms.published))) {
    const metering::HourValue& value = hour.value;
    if (!is_gap(value, integral)) continue;
    if (gaps.empty() || gaps.back().hours.to != value.start) gaps.push_back({{value.start}});
    Gap& gap = gaps.back();
    gap.hours.to = value.start + 1h;
    gap.filled += value.energy.value_or(0);
    gap.qualities.insert(value.quality);
    if (value.energy) gap.methods.insert(value.method);
  }
  return gaps;
}

}  // namespace metergate::service
