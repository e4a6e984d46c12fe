#include "gateway/billing/continuity.hpp"

#include <algorithm>

namespace metergate::billing {
namespace {

std::vector<Outage> merged(std::vector<Outage> outages) {
  std::ranges::sort(outages, {}, &Outage::from);
  std::vector<Outage> result;
  for (const Outage& outage : outages) {
    if (outage.to <= outage.from) continue;
    if (result.empty() || outage.from > result.back().to) result.push_back(outage);
    result.back().to = std::max(result.back().to, outage.to);
  }
  return result;
}

}  // namespace

std::vector<Outage> outages_in(std::span<const metering::HourValue> hours) {
  std::vector<Outage> outages;
  for (const metering::HourValue& hour : hours) {
    if ((hour.marks & metering::kMarkNoSupply) != 0 && hour.energy == 0) {
      outages.push_back({hour.start, hour.start + 1h});
    }
  }
  return merged(std::move(outages));
}

Continuity check_continuity(const ContractTerms& terms, int year, const TimeZone& zone,
                            const std::map<std::string, std::vector<Outage>>& outages) {
  const Instant from = zone.start_of(first_day(std::chrono::year(year) / 1));
  const Instant to = zone.start_of(first_day(std::chrono::year(year + 1) / 1));
  Continuity report{terms.name, year, terms.outage_hours_a_year, terms.outage_hours_each};
  for (const std::string& name : terms.points) {
    PointContinuity& point = report.points.emplace_back(PointContinuity{name});
    if (!outages.contains(name)) continue;
    for (const Outage& outage : merged(outages.at(name))) {
      if (outage.to <= from || outage.from >= to) continue;
      point.outages.push_back(outage);
      point.total += std::min(outage.to, to) - std::max(outage.from, from);
      if (outage.length() > std::chrono::hours(report.hours_each)) ++point.over_each_limit;
    }
    point.over_year_limit = point.total > std::chrono::hours(report.hours_a_year);
  }
  return report;
}

}  // namespace metergate::billing
