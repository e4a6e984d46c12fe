#include "gateway/billing/terms.hpp"

#include <algorithm>
#include <set>

namespace metergate::billing {

std::vector<std::string> ContractTerms::all_points() const {
  std::vector<std::string> all;
  std::set<std::string> seen;
  const auto add = [&](const std::vector<std::string>& names) {
    std::ranges::copy_if(names, std::back_inserter(all),
                         [&](const std::string& point) { return seen.insert(point).second; });
  };
  add(points);
  add(transit_points);
  add(household_points);
  if (common_areas) {
    add(common_areas->building_points);
    add(common_areas->owner_points);
  }
  return all;
}

}  // namespace metergate::billing
