#include "gateway/config/names.hpp"
#include "gateway/config/sections.hpp"
#include "gateway/exchange/terms_file.hpp"

namespace metergate::config {
namespace {

metering::Cable read_cable(const TomlSection& section) {
  section.allow({"phases", "current_a", "phase_voltage_v", "cos_phi"});
  for (const char* key : {"current_a", "phase_voltage_v"}) {
    if (!section.has(key)) section.fail_missing(key);
  }
  metering::Cable cable;
  cable.phases = static_cast<int>(section.integer("phases", 1, 3).value_or(cable.phases));
  cable.milliamperes = *positive(section, "current_a", 3, 100'000);
  cable.phase_millivolts = *positive(section, "phase_voltage_v", 3, 1'000'000);
  cable.cos_phi_thousandths =
      positive(section, "cos_phi", 3, 1).value_or(cable.cos_phi_thousandths);
  return cable;
}

void read_permille(const TomlSection& section, std::string_view percent_key, int& permille) {
  permille = static_cast<int>(positive(section, percent_key, 1, 100).value_or(permille));
}

HourRange read_published(const TomlSection& section, const TimeZone& zone) {
  if (!section.has("since")) {
    section.fail("name",
                 "the point lacks \"since\", the day on which its profile begins; add "
                 "since = 2026-01-01 or the like");
  }
  const HourRange hours{hour_from(*section.time("since", zone)),
                        hour_of(section.time("until", zone).value_or(kEndOfTime))};
  if (hours.from < zone.start_of(*make_date(2000, 1, 1))) {
    section.fail("since", "since is before the year 2000; check the year");
  }
  if (hours.empty()) section.fail("until", "until must come after since");
  return hours;
}

}  // namespace

Point read_point(const TomlSection& section, const Site& site) {
  std::vector<std::string> keys{
      "name",         "meter", "control_meter", "since",         "until",
      "max_power_kw", "cable", "rules",         "unfit_periods", "control_tolerance_percent",
      "code"};
  std::ranges::copy(exchange::point_terms_keys(), std::back_inserter(keys));
  section.allow(keys);
  Point point{new_name(section, "point", site.points),
              fmt::format("{}:{}", site.file.string(), section.line("meter")),
              section.required("meter", &TomlSection::text), section.text("control_meter")};
  referred(section, "meter", point.meter, "meter", site.meters);
  if (point.control_meter) {
    const Meter& control =
        referred(section, "control_meter", *point.control_meter, "meter", site.meters);
    if (control.name == point.meter) {
      section.fail("control_meter", "a meter cannot control itself; name a second meter");
    }
    if (control.integral) {
      section.fail("control_meter", "a control meter must measure hours; this one is integral");
    }
  }
  metering::PointTerms& terms = point.terms;
  terms.published = read_published(section, site.gateway.zone);
  terms.rules = section.choice("rules", metering::kRulesNames).value_or(terms.rules);
  terms.max_power = positive(section, "max_power_kw", 3, 5'000'000);
  if (const auto cable = section.section("cable")) terms.cable = read_cable(*cable);
  terms.unfit_periods =
      static_cast<int>(section.integer("unfit_periods", 1, 36).value_or(terms.unfit_periods));
  read_permille(section, "control_tolerance_percent", point.control_tolerance_permille);
  point.settlement = exchange::read_point_terms(section);
  point.code = section.text("code").value_or("");
  return point;
}

Balance read_balance(const TomlSection& section, const Site& site) {
  section.allow({"name", "inlets", "feeders", "tolerance_percent"});
  Balance balance{new_name(section, "balance", site.balances)};
  std::vector<std::string> seen;
  for (const auto& [key, points] :
       {std::pair{"inlets", &balance.inlets}, {"feeders", &balance.feeders}}) {
    *points = section.texts(key);
    if (points->empty()) section.fail_missing(key);
    for (const std::string& name : *points) {
      referred(section, key, name, "point", site.points);
      if (std::ranges::count(seen, name) > 0) {
        section.fail(key, fmt::format("point \"{}\" stands twice in this balance", name));
      }
      seen.push_back(name);
    }
  }
  read_permille(section, "tolerance_percent", balance.tolerance_permille);
  return balance;
}

}  // namespace metergate::config
