#include "gateway/exchange/terms_file.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/words.hpp"

namespace metergate::exchange {
namespace {

constexpr std::int64_t kMostKilo = 1'000'000'000;  // kW, kWh, square metres

// From 0 to `most` whole units.
std::optional<std::int64_t> amount(const TomlSection& section, std::string_view key, int decimals,
                                   std::int64_t most = kMostKilo) {
  const auto value = section.decimal(key, decimals);
  if (value && (*value < 0 || value > parse_decimal(std::to_string(most), decimals))) {
    section.fail(key, fmt::format("{} must be from 0 to {}", key, most));
  }
  return value;
}

std::int64_t positive(const TomlSection& section, std::string_view key, int decimals,
                      std::int64_t most = kMostKilo) {
  const auto value = amount(section, key, decimals, most);
  if (!value) section.fail_missing(key);
  if (*value == 0) section.fail(key, fmt::format("{} must be above 0", key));
  return *value;
}

int whole(const TomlSection& section, std::string_view key, int least, int most, int otherwise) {
  return static_cast<int>(section.integer(key, least, most).value_or(otherwise));
}

billing::Losses read_losses(const TomlSection& section) {
  section.allow({"meter_side", "percent", "fixed_kwh", "line", "transformer", "tan_phi"});
  billing::Losses losses{.meter_side = section.choice("meter_side", billing::kMeterSideNames)
                                           .value_or(billing::MeterSide::kConsumer),
                         .share = amount(section, "percent", 4, 100).value_or(0),
                         .fixed = amount(section, "fixed_kwh", 3).value_or(0),
                         .tan_phi = amount(section, "tan_phi", 6, 10)};
  if (const auto line = section.section("line")) {
    line->allow({"ohm", "kv"});
    losses.line = {positive(*line, "ohm", 6, 1000), positive(*line, "kv", 3, 1150)};
  }
  if (const auto unit = section.section("transformer")) {
    unit->allow({"no_load_kw", "short_circuit_kw", "kva"});
    losses.transformer = {positive(*unit, "no_load_kw", 3), positive(*unit, "short_circuit_kw", 3),
                          positive(*unit, "kva", 3)};
  }
  return losses;
}

billing::CommonAreas read_common_areas(const TomlSection& section) {
  section.allow({"own_area_m2", "total_area_m2", "building_points", "owner_points"});
  billing::CommonAreas areas{positive(section, "own_area_m2", 3),
                             positive(section, "total_area_m2", 3),
                             section.texts("building_points"), section.texts("owner_points")};
  if (areas.own_area > areas.total_area) {
    section.fail("own_area_m2", "own_area_m2 is larger than total_area_m2");
  }
  return areas;
}

void read_unmetered(const TomlSection& section, billing::ContractTerms& terms) {
  section.allow({"subtract_already_billed", "installed_power_kw", "hours_a_day",
                 "working_days_only", "most_months"});
  terms.subtract_already_billed = section.flag("subtract_already_billed").value_or(false);
  if (section.keys().size() == (section.has("subtract_already_billed") ? 1 : 0)) return;
  terms.installed_load = {
      positive(section, "installed_power_kw", 3),
      static_cast<int>(section.required("hours_a_day", &TomlSection::integer, 1, 24)),
      section.flag("working_days_only").value_or(true), whole(section, "most_months", 1, 36, 6)};
}

std::vector<billing::Instalment> read_instalments(const TomlSection& contract) {
  std::vector<billing::Instalment> instalments;
  billing::Millionths total = 0;
  for (const TomlSection& section : contract.sections("advance")) {
    section.allow({"day", "percent"});
    instalments.push_back({static_cast<int>(section.required("day", &TomlSection::integer, 1, 31)),
                           positive(section, "percent", 4, 100)});
    total += instalments.back().share;
  }
  if (total > billing::kWhole) contract.fail("advance", "the advance adds up to more than 100%");
  return instalments;
}

void read_month(const TomlSection& section, billing::ContractTerms& terms) {
  section.allow({"period", "transit_kwh", "households_kwh", "building_kwh", "owners_kwh"});
  const auto month = parse_month(section.required("period", &TomlSection::text));
  if (!month) section.fail("period", R"(period must be a month, such as "2026-04")");
  billing::MonthFigures figures{.transit = amount(section, "transit_kwh", 3),
                                .building = amount(section, "building_kwh", 3),
                                .owners = amount(section, "owners_kwh", 3)};
  if (section.holds_table("households_kwh")) {
    const TomlSection zones = *section.section("households_kwh");
    for (const std::string& zone : zones.keys()) figures.households[zone] = *amount(zones, zone, 3);
  } else if (const auto total = amount(section, "households_kwh", 3)) {
    figures.households[""] = *total;
  }
  if (!terms.months.emplace(*month, std::move(figures)).second) {
    section.fail("period", fmt::format("{} is listed twice", format_month(*month)));
  }
}

void check_point_lists(const TomlSection& contract, const billing::ContractTerms& terms) {
  if (terms.points.empty() && !terms.common_areas) {
    contract.fail("points", R"(a contract needs points, such as points = ["shop"])");
  }
  std::set<std::string> seen;
  for (const std::string_view key : {"points", "transit_points", "household_points"}) {
    for (const std::string& point : contract.texts(key)) {
      if (seen.insert(point).second) continue;
      contract.fail(key, fmt::format("point \"{}\" is listed twice in this contract", point));
    }
  }
}

}  // namespace

const std::vector<std::string>& contract_keys() {
  static const std::vector<std::string> keys{"name",
                                             "consumer",
                                             "supplier",
                                             "number",
                                             "points",
                                             "price_category",
                                             "day_zones",
                                             "imbalance",
                                             "declared_capacity_kw",
                                             "transit_points",
                                             "household_points",
                                             "common_areas",
                                             "unmetered",
                                             "advance",
                                             "outage_hours_a_year",
                                             "outage_hours_each",
                                             "month"};
  return keys;
}

billing::ContractTerms read_contract_terms(const TomlSection& contract) {
  billing::ContractTerms terms{.name = contract.required("name", &TomlSection::text),
                               .consumer = contract.text("consumer").value_or(""),
                               .supplier = contract.text("supplier").value_or(""),
                               .number = contract.text("number").value_or(""),
                               .points = contract.texts("points"),
                               .price_category = static_cast<int>(contract.required(
                                   "price_category", &TomlSection::integer, 1, 6)),
                               .day_zones = contract.text("day_zones").value_or(""),
                               .transit_points = contract.texts("transit_points"),
                               .household_points = contract.texts("household_points")};
  terms.imbalance =
      contract.choice("imbalance", billing::kImbalanceNames).value_or(terms.imbalance);
  if (contract.has("declared_capacity_kw")) {
    terms.declared_capacity = positive(contract, "declared_capacity_kw", 3);
  }
  if (const auto areas = contract.section("common_areas")) {
    terms.common_areas = read_common_areas(*areas);
  }
  if (const auto unmetered = contract.section("unmetered")) read_unmetered(*unmetered, terms);
  if (contract.has("advance")) terms.advance = read_instalments(contract);
  terms.outage_hours_a_year =
      whole(contract, "outage_hours_a_year", 0, 8784, terms.outage_hours_a_year);
  terms.outage_hours_each = whole(contract, "outage_hours_each", 0, 8784, terms.outage_hours_each);
  for (const TomlSection& month : contract.sections("month")) read_month(month, terms);
  check_point_lists(contract, terms);
  return terms;
}

const std::vector<std::string>& point_terms_keys() {
  static const std::vector<std::string> keys{"voltage_level", "few_hours", "losses",
                                             "unmetered_most_hours"};
  return keys;
}

billing::PointTerms read_point_terms(const TomlSection& point) {
  billing::PointTerms terms;
  if (const auto written = point.text("voltage_level")) {
    const auto level = parse_voltage_level(*written);
    if (!level) {
      point.fail("voltage_level", fmt::format("voltage_level cannot be \"{}\"; use one of: {}",
                                              *written, join(billing::kVoltageLevelNames.all())));
    }
    terms.voltage_level = *level;
  }
  terms.few_hours = whole(point, "few_hours", 0, 168, terms.few_hours);
  if (const auto losses = point.section("losses")) terms.losses = read_losses(*losses);
  if (point.has("unmetered_most_hours")) {
    terms.unmetered_most_hours = whole(point, "unmetered_most_hours", 1, 3 * 8784, 0);
  }
  return terms;
}

std::optional<billing::VoltageLevel> parse_voltage_level(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> kSame{{{" ", ""},
                                                                                 {"-", ""},
                                                                                 {"в", "v"},
                                                                                 {"b", "v"},
                                                                                 {"с", "s"},
                                                                                 {"c", "s"},
                                                                                 {"н", "n"},
                                                                                 {"h", "n"},
                                                                                 {"ii", "2"},
                                                                                 {"i", "1"}}};
  std::string word = Words(text).folded();
  for (const auto& [from, to] : kSame) {
    for (auto at = word.find(from); at != std::string::npos; at = word.find(from, at)) {
      word.replace(at, from.size(), to);
    }
  }
  return Names<billing::VoltageLevel, 4>{{"vn", "sn1", "sn2", "nn"}}.parse(word);
}

}  // namespace metergate::exchange
