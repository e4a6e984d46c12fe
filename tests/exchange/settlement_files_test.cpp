#include <nlohmann/json.hpp>
#include <sstream>

#include "gateway/exchange/billing_json.hpp"
#include "gateway/exchange/billing_text.hpp"
#include "gateway/exchange/prices_file.hpp"
#include "gateway/exchange/reading_act.hpp"
#include "gateway/exchange/terms_file.hpp"
#include "tests/billing/months.hpp"
#include "tests/exchange/reading.hpp"

namespace metergate::exchange {
namespace {

using namespace metergate::test;
using billing::Charge;
using billing::VoltageLevel;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

std::string april_matrix(std::string_view value, char separator = ',') {
  std::string text = day_line("date", separator, [](int i) { return i + 1; });
  for (Date day = first_day(kApril); day <= last_day(kApril); ++day) {
    text += day_line(format_date(day), separator, [&](int /*hour*/) { return value; });
  }
  return text;
}

billing::Prices prices_from(const std::string& toml,
                            const std::map<std::string, std::string>& files = {},
                            const TimeZone& site = TimeZone::moscow()) {
  return read_prices("period = \"2026-04\"\n" + toml, "p.toml", site,
                     [&](const std::string& name) { return files.at(name); });
}

TEST(PriceList, GivesTheSixthCategorysBill) {
  billing::SettlementInput input = sixth_category_example();
  std::string hours = "Часы для расчёта мощности\nДата;Час\n";
  for (const auto& [day, number] : input.prices->capacity_hours)
    hours += fmt::format("{};{}\n", format_date(day), number);
  const Scratch folder;
  folder.write("energy.csv", "Ставка, руб./МВт·ч\n" + april_matrix("4 000,00", ';'));
  folder.write("hours.csv", hours);
  folder.write("plan.csv", april_matrix("40"));
  folder.write("excess.csv", "руб./кВт·ч\n" + april_matrix("0.1"));
  const auto list = folder.write("p.toml", R"(period = "2026-04"
vat_percent = 22
energy = "energy.csv"
capacity = 1000000
capacity_hours = "hours.csv"
network_capacity = "1 500 000,00"
plan = { file = "plan.csv" }
excess = "excess.csv"
shortfall = 200
plan_imbalance = -5
deviation_imbalance = 50)");
  input.prices = prices_from_json(as_json(load_prices(list, input.zone)).dump());
  const auto json = as_json(settle(input), input.zone);
  EXPECT_EQ(json["volume_kwh"], "32000.000");
  EXPECT_EQ(json["capacity_kw"], "60.000");
  EXPECT_EQ(json["network_capacity_kw"], "100.000");
  EXPECT_EQ(json["cost"]["plan_imbalance"], "-144.00");
  EXPECT_EQ(json["cost"]["total"], "342336.00");
}

TEST(PriceList, HasRatesInMoscowTimeAndThePlanInTheSites) {
  const billing::Prices prices = prices_from(
      "energy = \"e\"\nplan = \"p\"",
      {{"e", "date,hour,price\n2026-04-01,1,7\n2026-04-01,24,8\n"}, {"p", april_matrix("1")}},
      *TimeZone::named("Asia/Omsk"));
  EXPECT_EQ(prices.rates_for(3, {}).at(Charge::kEnergy).by_hour.at(hour("2026-04-01T23:00")),
            8 * kRub);
  EXPECT_EQ(prices.plan.begin()->first, hour("2026-03-31T21:00"));
}

TEST(PriceList, HasRatesByLevelAndCategory) {
  const billing::Prices prices = prices_from(
      R"(energy = "e"
[category.2]
energy = { night = 2100.5, day = 5400 }
[category.1.level."СН II"]
energy = 6000)",
      {{"e", "Уровень BH\n" + april_matrix("1") + "Уровень CH II\n" + april_matrix("2")}});
  const auto energy = [&](int category, VoltageLevel level) {
    return prices.rates_for(category, level).at(Charge::kEnergy);
  };
  EXPECT_EQ(energy(3, VoltageLevel::kHigh).by_hour.begin()->second, kRub);
  EXPECT_EQ(energy(3, VoltageLevel::kMedium2).by_hour.begin()->second, 2 * kRub);
  EXPECT_EQ(energy(2, VoltageLevel::kHigh).by_zone.at("night"), 2'100'500'000);
  EXPECT_EQ(energy(1, VoltageLevel::kMedium2).flat, 6000 * kRub);
  EXPECT_TRUE(prices.rates_for(3, VoltageLevel::kLow).empty());
  EXPECT_THAT(prices.categories(), ElementsAre(1, 2, 3));
}

TEST(PriceList, NamesItsMistakes) {
  const auto refused = [](const std::string& toml, const std::string& file = "") {
    return refusal([&] { prices_from(toml, {{"f", file}}); });
  };
  EXPECT_THAT(refused("enrgy = 1"), HasSubstr("p.toml:2: unknown key"));
  EXPECT_THAT(refused("capacity = -1"), HasSubstr("cannot be negative"));
  EXPECT_THAT(refused("energy = 1\nwholesale = 1"), HasSubstr("not both"));
  EXPECT_THAT(refused("energy = \"f\"", april_matrix("1") + april_matrix("2")), HasSubstr("f:33:"));
  EXPECT_THAT(refused("plan = \"f\"", april_matrix("-1")), HasSubstr("negative"));
  EXPECT_THAT(refused("capacity_hours = \"f\"", "date,hour\n2026-04-01,0"),
              HasSubstr("f:2: \"0\" is not an hour"));
}

// A month in which every term and every step has a part.
billing::SettlementInput busy_month() {
  const TomlSection site = TomlSection::parse(R"(
[contract]
name = "c-17"
consumer = "ООО <b>Ромашка</b>"
points = ["shop"]
price_category = 6
imbalance = "net"
declared_capacity_kw = 90
transit_points = ["kiosk"]
common_areas = { own_area_m2 = 120.5, total_area_m2 = 1205 }
unmetered = { installed_power_kw = 10, hours_a_day = 8, subtract_already_billed = true }
advance = [{ day = 15, percent = 50 }]
month = [{ period = "2026-04", households_kwh = { day = 900, night = 100 }, building_kwh = 50000, owners_kwh = 45000 }]
[point]
voltage_level = "СН-2"
few_hours = 3
losses = { percent = 2.5, fixed_kwh = 100, tan_phi = 0.4, line = { ohm = 0.35, kv = 10 }, transformer = { no_load_kw = 0.8, short_circuit_kw = 5.5, kva = 400 } }
)",
                                              "site.toml");
  site.section("contract")->allow(contract_keys());
  site.section("point")->allow(point_terms_keys());
  billing::SettlementInput input = sixth_category_example();
  input.terms = read_contract_terms(*site.section("contract"));
  input.prices->sets[0].rates[Charge::kHouseholds] = day_and_night(6500, 3000);
  add_point(input, "kiosk", steady(kKwh)).active[9].marks = metering::kMarkPenalty;
  billing::PointInput& shop = input.points[0];
  shop.terms = read_point_terms(*site.section("point"));
  shop.serial = "40112233";
  shop.ratio = Ratio(40, 1);
  shop.readings = {{"", 1000 * kMicroWhPerKwh, 1801 * kMicroWhPerKwh}};
  shop.register_difference = 32'040 * kKwh;
  shop.true_up = -72 * kKwh;
  fill(shop.active[5], metering::Quality::kReconciled);
  shop.active[5].donor = hour("2025-04-01T05:00");
  shop.acts = {{.id = 3,
                .kind = metering::ActKind::kUnmetered,
                .at = at("2026-04-11"),
                .last_check = at("2026-04-01")}};
  shop.already_billed[3] = 40 * kKwh;
  input.earlier_highest_hours = {{hour("2026-01-15T10:00"), 150 * kKwh}};
  return input;
}

TEST(Terms, AreReadFromTheConfiguration) {
  const billing::SettlementInput input = busy_month();
  EXPECT_EQ(input.points[0].terms.voltage_level, VoltageLevel::kMedium2);
  const billing::Report report = settle(input);
  EXPECT_EQ(report.households, 1000 * kKwh);
  EXPECT_EQ(step_total(report.levels[0].lines, billing::Step::kCommonAreas), 500 * kKwh);
  EXPECT_EQ(step_total(report.levels[0].lines, billing::Step::kUnmetered), 600 * kKwh);
  const auto refused = [](const std::string& toml) {
    return refusal([&] {
      read_contract_terms(
          TomlSection::parse("name = \"c\"\nprice_category = 1\n" + toml, "s.toml"));
    });
  };
  EXPECT_THAT(refused(""), HasSubstr("needs points"));
  EXPECT_THAT(refused("points = [\"a\"]\ntransit_points = [\"a\"]"),
              HasSubstr("s.toml:4: point \"a\" is listed twice"));
}

TEST(ClosedMonth, IsReproducedFromItsJson) {
  const billing::SettlementInput input = busy_month();
  const std::string frozen = as_json(input).dump();
  const billing::SettlementInput restored = input_from_json(frozen);
  EXPECT_EQ(restored.points[0].active, input.points[0].active);
  EXPECT_EQ(as_json(restored).dump(), frozen);
  const billing::Report report = settle(input);
  const std::string stored = as_json(report, input.zone).dump();
  EXPECT_EQ(as_json(settle(restored), input.zone).dump(), stored);
  EXPECT_EQ(as_text(report_from_json(stored), input.zone), as_text(report, input.zone));
  EXPECT_THAT(refusal([&] { input_from_json(frozen.substr(0, 500)); }), HasSubstr("damaged"));
  EXPECT_THAT(refusal([] { report_from_json(std::string(100, '[')); }), HasSubstr("nested"));
}

TEST(ReportText, FitsEightyColumns) {
  billing::SettlementInput input = busy_month();
  input.terms.name = std::string(100, 'x');
  const billing::Report report = settle(input);
  const std::string text = as_text(report, input.zone) + as_text(advance_after(input)) +
                           as_text(compare_categories(input, std::vector{*input.prices})) +
                           as_text(correct(settle(sixth_category_example()), report));
  EXPECT_THAT(text, HasSubstr("readings: 1000.000 to 1801.000, ratio 40"));
  EXPECT_THAT(text, HasSubstr(format_decimal(*report.cost->total, 2)));
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) EXPECT_LE(line.size(), 80) << line;
}

TEST(ReadingAct, ShowsTheReadingsAndKeepsNamesAsText) {
  billing::SettlementInput input = busy_month();
  const std::string page = reading_act_html(settle(input), input.terms);
  EXPECT_THAT(page, HasSubstr("апрель 2026 г."));
  EXPECT_THAT(page, HasSubstr(">1\u00A0801,000<"));
  EXPECT_THAT(page, HasSubstr(">32\u00A0040,000<"));
  EXPECT_THAT(page, Not(HasSubstr("<b>Ромашка")));
  input.points[1].active.clear();
  EXPECT_THAT(refusal([&] { reading_act_html(settle(input), input.terms); }), HasSubstr("kiosk"));
}

}  // namespace
}  // namespace metergate::exchange
