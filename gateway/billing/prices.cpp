#include "gateway/billing/prices.hpp"

#include <set>

namespace metergate::billing {
namespace {

// A whole energy rate holds one category's transmission, so it prices that category alone.
std::set<int> categories_by_form(const Rates& rates) {
  const bool in_parts = !rates.contains(Charge::kEnergy);
  const auto energy = rates.find(in_parts ? Charge::kWholesale : Charge::kEnergy);
  if (energy == rates.end()) return {};
  if (!energy->second.by_zone.empty()) return {2};
  if (energy->second.flat && !rates.contains(Charge::kCapacity)) return {1};
  const int planned = rates.contains(Charge::kExcess) ? 2 : 0;
  if (!in_parts) return {(rates.contains(Charge::kNetworkCapacity) ? 4 : 3) + planned};
  std::set<int> found;
  if (rates.contains(Charge::kTransmission)) found.insert({3, 3 + planned});
  if (rates.contains(Charge::kLossRate)) found.insert({4, 4 + planned});
  return found;
}

}  // namespace

std::vector<std::string> Rate::zones() const {
  std::vector<std::string> names;
  names.reserve(by_zone.size());
  for (const auto& zone : by_zone) names.push_back(zone.first);
  return names;
}

Rates Prices::rates_for(int category, std::optional<VoltageLevel> level) const {
  Rates rates;
  for (int narrowness = 0; narrowness < 4; ++narrowness) {
    for (const RateSet& set : sets) {
      if ((set.category ? 2 : 0) + (set.level ? 1 : 0) != narrowness) continue;
      if (set.category.value_or(category) != category || (set.level && set.level != level))
        continue;
      if (set.rates.contains(Charge::kWholesale)) rates.erase(Charge::kEnergy);
      for (const auto& [charge, rate] : set.rates) rates[charge] = rate;
    }
  }
  return rates;
}

std::vector<int> Prices::categories() const {
  std::set<int> found;
  for (const RateSet& set : sets) {
    if (set.category) {
      found.insert(*set.category);
    } else {
      found.merge(categories_by_form(rates_for(0, set.level)));
    }
  }
  return {found.begin(), found.end()};
}

}  // namespace metergate::billing
