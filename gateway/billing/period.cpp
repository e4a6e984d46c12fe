#include "gateway/billing/period.hpp"

#include <algorithm>
#include <numeric>

#include "gateway/base/errors.hpp"
#include "gateway/metering/apportion.hpp"

namespace metergate::billing {
namespace {

const metering::DayZones* zones_of_rates(const SettlementInput& input) {
  if (!input.prices) return nullptr;
  for (const RateSet& set : input.prices->sets) {
    const Rates rates = input.prices->rates_for(2, set.level);
    const auto energy =
        rates.find(rates.contains(Charge::kEnergy) ? Charge::kEnergy : Charge::kWholesale);
    if (energy == rates.end()) continue;
    if (const auto* zones = input.tables.zones_with(energy->second.zones())) return zones;
  }
  return nullptr;
}

}  // namespace

Wh sum(std::span<const Wh> values) { return std::accumulate(values.begin(), values.end(), Wh{0}); }

void add_to(Hourly& hours, std::span<const Wh> amounts) {
  for (std::size_t i = 0; i < hours.size(); ++i) hours[i] += amounts[i];
}

Hourly take_from(Hourly& hours, std::span<const Wh> amounts) {
  Hourly taken(hours.size());
  for (std::size_t i = 0; i < hours.size(); ++i) {
    taken[i] = std::min(hours[i], amounts[i]);
    hours[i] -= taken[i];
  }
  const Hourly rest = metering::apportion(std::min(sum(amounts) - sum(taken), sum(hours)), hours);
  for (std::size_t i = 0; i < hours.size(); ++i) hours[i] -= rest[i];
  add_to(taken, rest);
  return taken;
}

Period::Period(const SettlementInput& input)
    : input_(input), range_(input.zone.hours_of(input.period)) {
  if (input.terms.price_category != 2) return;
  const std::string& named = input.terms.day_zones;
  if (named.empty()) zones_ = zones_of_rates(input);
  if (zones_ == nullptr) zones_ = input.tables.zones_named(named.empty() ? "two" : named);
  if (zones_ == nullptr) {
    throw InputError("contract {}: no table has day_zones named \"{}\"", input.terms.name,
                     named.empty() ? "two" : named);
  }
}

Hour Period::hour(std::size_t index) const {
  return range_.from + std::chrono::hours(static_cast<std::int64_t>(index));
}

std::size_t Period::index(Hour start) const {
  return static_cast<std::size_t>((start - range_.from).count());
}

Hourly Period::zeros() const {
  Hourly hours(size(), 0);
  return hours;
}

const metering::DayZones* Period::zones_with(const std::vector<std::string>& names) const {
  if (zones_ != nullptr && zones_->names() == names) return zones_;
  return input_.tables.zones_with(names);
}

std::map<std::string, Wh> Period::by_zone(std::span<const Wh> hours,
                                          const metering::DayZones& zones) const {
  std::map<std::string, Wh> totals;
  for (std::size_t i = 0; i < size(); ++i) totals[zones.zone_of(hour(i), input_.zone)] += hours[i];
  return totals;
}

Hourly Period::spread(Wh total, HourRange over) const {
  Hourly weights = zeros();
  for (std::size_t i = 0; i < size(); ++i) weights[i] = over.contains(hour(i)) ? 1 : 0;
  if (zones_ == nullptr || total == 0) return metering::apportion(total, weights);
  auto totals = by_zone(weights, *zones_);
  Hourly counts;
  for (const auto& zone : totals) counts.push_back(zone.second);
  const Hourly shares = metering::apportion(total, counts);
  auto share = shares.begin();
  for (auto& zone : totals) zone.second = *share++;
  return apportion_by_zone(totals, weights, *zones_, over);
}

Hourly Period::apportion_by_zone(const std::map<std::string, Wh>& totals,
                                 std::span<const Wh> weights, const metering::DayZones& zones,
                                 HourRange over) const {
  std::map<std::string, std::vector<std::size_t>> members;
  for (std::size_t i = 0; i < size(); ++i) {
    if (over.contains(hour(i))) members[zones.zone_of(hour(i), input_.zone)].push_back(i);
  }
  Hourly hours = zeros();
  for (const auto& [zone, total] : totals) {
    const std::vector<std::size_t>& places = members[zone];
    Hourly own;
    for (const std::size_t i : places) own.push_back(weights[i]);
    const Hourly shares = metering::apportion(total, own);
    for (std::size_t i = 0; i < places.size(); ++i) hours[places[i]] = shares[i];
  }
  return hours;
}

std::string Period::name_hours(const std::function<bool(std::size_t)>& lacks,
                               const TimeZone& clock) const {
  constexpr std::size_t kMostRuns = 3;
  std::vector<std::string> runs;
  std::size_t count = 0;
  for (std::size_t i = 0; i < size(); ++i) {
    if (!lacks(i)) continue;
    const std::size_t first = i;
    while (i + 1 < size() && lacks(i + 1)) ++i;
    count += i + 1 - first;
    runs.push_back(clock.format(hour(first)) +
                   (i == first ? "" : " to " + clock.format(hour(i + 1))));
  }
  if (runs.empty()) return {};
  if (runs.size() > kMostRuns) {
    runs.resize(kMostRuns);
    runs.back() += " and later";
  }
  return fmt::format("{} hour{} ({})", count, count == 1 ? "" : "s", join(runs));
}

Hourly LevelHours::commercial() const {
  Hourly hours = own;
  add_to(hours, unmetered);
  return hours;
}

void mention(std::vector<std::string>& list, std::string text) {
  if (std::ranges::find(list, text) == list.end()) list.push_back(std::move(text));
}

}  // namespace metergate::billing
