#include "gateway/config/names.hpp"
#include "gateway/config/sections.hpp"
#include "gateway/exchange/terms_file.hpp"

namespace metergate::config {

Contract read_contract(const TomlSection& section, const Site& site) {
  section.allow(exchange::contract_keys());
  new_name(section, "contract", site.contracts);
  Contract contract = exchange::read_contract_terms(section);
  for (const std::string& name : contract.all_points()) {
    referred(section, "points", name, "point", site.points);
  }
  if (!contract.day_zones.empty()) {
    referred(section, "day_zones", contract.day_zones, "division of the day",
             site.tables.day_zones);
  }
  return contract;
}

Export read_export(const TomlSection& section) {
  section.allow({"inn", "name", "layout", "daily_dir"});
  Export result{{section.text("inn").value_or(""), section.text("name").value_or("")}};
  if (result.sender.inn.size() > 12 ||
      result.sender.inn.find_first_not_of("0123456789") != std::string::npos) {
    section.fail("inn", "inn is the sender's taxpayer number: up to 12 digits, in quotes");
  }
  result.layout = section.choice("layout", exchange::kLayout80020Names).value_or(result.layout);
  result.daily_dir = section.path("daily_dir");
  return result;
}

}  // namespace metergate::config
