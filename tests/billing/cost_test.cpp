#include "gateway/billing/advance.hpp"
#include "gateway/billing/comparison.hpp"
#include "tests/billing/months.hpp"

namespace metergate::billing {
namespace {

using namespace metergate::test;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;
using testing::UnorderedElementsAre;

Rates& rates_of(SettlementInput& input) { return input.prices->sets[0].rates; }

TEST(Cost, OfTheSixthCategory) {
  const Report report = settle(sixth_category_example());
  EXPECT_EQ(report.volume, 32'000 * kKwh);
  EXPECT_EQ(report.capacity, 60 * kKw);
  EXPECT_EQ(report.network_capacity, 100 * kKw);
  EXPECT_THAT(amounts(*report.cost),
              UnorderedElementsAre(Pair("energy", 128'000'00), Pair("capacity", 60'000'00),
                                   Pair("network_capacity", 150'000'00), Pair("excess", 1'320'00),
                                   Pair("shortfall", 2'000'00), Pair("plan_imbalance", -144'00),
                                   Pair("deviation_imbalance", 1'160'00)));
  EXPECT_EQ(report.cost->total, 342'336'00);
  EXPECT_EQ(report.cost->vat, 75'313'92);
  EXPECT_EQ(report.cost->total_with_vat, 417'649'92);
}

TEST(Cost, HasOnlyItsCategorysLines) {
  SettlementInput input = sixth_category_example();
  for (const auto& [category, total] :
       std::map<int, Kopecks>{{1, 128'000'00}, {3, 188'000'00}, {4, 338'000'00}, {5, 192'336'00}}) {
    input.terms.price_category = category;
    EXPECT_EQ(settle(input).cost->total, total) << category;
  }
}

TEST(Cost, OfANetImbalance) {
  SettlementInput input = sixth_category_example();
  input.terms.imbalance = Imbalance::kNet;
  EXPECT_EQ(amounts(*settle(input).cost)["deviation_imbalance"], 160'00);
}

TEST(Cost, ByZoneWithHouseholdsAtTheirOwnTariff) {
  SettlementInput input = month_with(2, office_load);
  input.terms.months[kApril].households = {{"day", 2200 * kKwh}, {"night", 800 * kKwh}};
  input.prices = prices_with({{Charge::kEnergy, day_and_night(5000, 2000)},
                              {Charge::kHouseholds, day_and_night(3000, 1000)}});
  EXPECT_THAT(amounts(*settle(input).cost),
              ElementsAre(Pair("energy", 133'000'00), Pair("households", 7'400'00)));
}

TEST(Cost, LeavesMeteredHouseholdsOutOfCapacity) {
  SettlementInput input = sixth_category_example();
  input.terms.household_points = {"flats"};
  add_point(input, "flats", steady(10 * kKwh));
  EXPECT_THAT(settle(input).missing, ElementsAre(HasSubstr("no households")));
  rates_of(input)[Charge::kHouseholds] = flat(6500);
  const Report report = settle(input);
  EXPECT_EQ(report.volume, 32'000 * kKwh);
  EXPECT_EQ(report.capacity, 50 * kKw);
  EXPECT_EQ(amounts(*report.cost)["households"], 46'800'00);
}

TEST(Cost, IsSummedExactlyAndRoundedOnceAwayFromZero) {
  SettlementInput input = sixth_category_example();
  input.points[0].active = measured_hours(input.zone.hours_of(kApril), steady(1));
  Rate hourly;
  for (const auto& value : input.points[0].active) hourly.by_hour[value.start] = 62'500'000;
  rates_of(input)[Charge::kEnergy] = hourly;  // 4.5 kopecks in all
  rates_of(input)[Charge::kPlanImbalance] = {.flat = -1'562'500};
  for (auto& planned : input.prices->plan) planned.second = 40;  // -4.5 kopecks
  auto lines = amounts(*settle(input).cost);
  EXPECT_EQ(lines["energy"], 5);
  EXPECT_EQ(lines["plan_imbalance"], -5);
}

TEST(Cost, AddsThePartsOfTheEnergyRate) {
  SettlementInput input = sixth_category_example();
  rates_of(input).erase(Charge::kEnergy);
  rates_of(input).insert({{Charge::kWholesale, flat(1500)},
                          {Charge::kTransmission, flat(3000)},
                          {Charge::kLossRate, flat(200)},
                          {Charge::kMarkup, flat(295)}});
  EXPECT_THAT(settle(input).missing, ElementsAre(HasSubstr("other_services")));
  rates_of(input)[Charge::kOtherServices] = flat(5);
  EXPECT_EQ(amounts(*settle(input).cost)["energy"], 64'000'00);
  input.terms.price_category = 3;
  EXPECT_EQ(amounts(*settle(input).cost)["energy"], 153'600'00);
  EXPECT_THAT(input.prices->categories(), ElementsAre(3, 4, 5, 6));
}

TEST(Cost, GoesByVoltageLevel) {
  SettlementInput input = month_with(1, steady(kKwh));
  input.terms.points.emplace_back("works");
  add_point(input, "works", steady(10 * kKwh)).terms.voltage_level = VoltageLevel::kMedium2;
  input.prices = prices_with({{Charge::kEnergy, flat(7000)}});
  input.prices->sets.push_back(
      {.level = VoltageLevel::kMedium2, .rates = {{Charge::kEnergy, flat(5000)}}});
  EXPECT_EQ(settle(input).cost->total, 5'040'00 + 36'000'00);
}

TEST(Cost, NamesWhatIsMissingAndGivesNoTotal) {
  const auto lacking = [](const std::function<void(SettlementInput&)>& change) {
    SettlementInput input = sixth_category_example();
    change(input);
    const Report report = settle(input);
    EXPECT_EQ(report.volume, 32'000 * kKwh);
    EXPECT_FALSE(report.cost->total);
    return join(report.missing);
  };
  EXPECT_THAT(lacking([](auto& it) { rates_of(it).erase(Charge::kShortfall); }),
              HasSubstr("no shortfall"));
  EXPECT_THAT(lacking([](auto& it) { it.prices->plan.erase(hour("2026-04-05T03:00")); }),
              HasSubstr("plan has no volume for 1 hour (2026-04-05T03:00+03:00)"));
  EXPECT_THAT(lacking([](auto& it) { it.prices->capacity_hours.erase(*parse_date("2026-04-07")); }),
              HasSubstr("2026-04-07"));
  EXPECT_THAT(lacking([](auto& it) {
                rates_of(it)[Charge::kEnergy] = {.by_hour = {{hour("2026-04-01"), kRub}}};
              }),
              HasSubstr("energy has no rate for 719 hours"));
  EXPECT_THAT(lacking([](auto& it) { rates_of(it)[Charge::kEnergy] = day_and_night(2, 1); }),
              HasSubstr("one number or an hourly file"));
}

TEST(Cost, RefusesAnotherMonthsPrices) {
  SettlementInput input = sixth_category_example();
  input.prices->period += std::chrono::months(1);
  EXPECT_THAT(refusal([&] { settle(input); }), HasSubstr("prices are for 2026-05"));
}

TEST(Capacity, KeepsMoscowsHoursEastOfIt) {
  const auto omsk = *TimeZone::named("Asia/Omsk");
  const auto load = [&](Hour start) {
    return (omsk.hour_of_day(start) == 9 ? 500 : omsk.hour_of_day(start)) * kKwh;
  };
  SettlementInput input = month_with(4, load, kApril, omsk);
  input.prices = sixth_category_example().prices;
  const Report report = settle(input);
  EXPECT_EQ(report.capacity, 17'500);  // Moscow's hours 11 and 20 begin at 13:00 and 22:00
  EXPECT_EQ(report.network_capacity, 23 * kKw);  // 09:00 is before the peak hours
}

TEST(Capacity, IsOfTheSummedHours) {
  const auto only_at = [](int clock) {
    return
        [clock](Hour start) { return TimeZone::moscow().hour_of_day(start) == clock ? kKwh : 0; };
  };
  SettlementInput input = month_with(4, only_at(9));
  input.terms.points.emplace_back("store");
  add_point(input, "store", only_at(10));
  EXPECT_EQ(settle(input).network_capacity, kKw);
}

TEST(DeclaredCapacity, HoldsUntilTwoHoursOfTheYearExceedItByATenth) {
  SettlementInput input = month_with(4, steady(50 * kKwh));
  input.terms.declared_capacity = 100 * kKw;
  input.points[0].active[3].energy = 110 * kKwh;
  input.points[0].active[4].energy = 130 * kKwh;
  EXPECT_EQ(settle(input).network_capacity, 100 * kKw);
  input.earlier_highest_hours = {{hour("2025-12-31T23:00"), 500 * kKwh}};
  EXPECT_EQ(settle(input).network_capacity, 100 * kKw);
  input.earlier_highest_hours = {{hour("2026-02-01"), 110'001}};
  const Report april = settle(input);
  EXPECT_EQ(april.network_capacity, 130 * kKw);

  SettlementInput may = month_with(4, steady(kKwh), kApril + std::chrono::months(1));
  may.terms = input.terms;
  may.earlier_highest_hours = {input.earlier_highest_hours[0], april.highest_hours[0]};
  EXPECT_EQ(settle(may).network_capacity, 130 * kKw);
}

TEST(Advance, IsLastMonthsVolumeZoneByZoneAtTheLastPublishedPrice) {
  SettlementInput april = month_with(2, office_load);
  april.prices =
      prices_with({{Charge::kEnergy, day_and_night(5000, 2000)}}, std::chrono::year(2026) / 3);
  const Advance advance = advance_after(april);
  EXPECT_EQ(advance.cost.total, 145'600'00);
  ASSERT_EQ(advance.payments.size(), 2);
  EXPECT_EQ(format_date(advance.payments[0].due), "2026-05-10");
  EXPECT_EQ(advance.payments[0].amount, 43'680'00);
  EXPECT_EQ(format_date(advance.payments[1].due), "2026-05-25");
  EXPECT_EQ(advance.payments[1].amount, 58'240'00);
}

TEST(Advance, WithNoHistoryGoesByMaximumPower) {
  SettlementInput april = month_with(1, steady(0));
  april.points[0].in_service.from = hour("2026-05-01");
  april.prices = prices_with({{Charge::kEnergy, flat(1000)}});
  EXPECT_THAT(refusal([&] { advance_after(april); }), HasSubstr("max_power_kw"));
  april.points[0].max_power = 100 * kKw;
  EXPECT_EQ(advance_after(april).volume, 35'410'765);
  EXPECT_EQ(advance_after(april).cost.total, 35'410'77);
}

TEST(Advance, PricesCapacityButNoDeviations) {
  EXPECT_EQ(advance_after(sixth_category_example()).cost.total, 338'000'00);
}

TEST(Comparison, PutsTheCheapestFirstAndTheIncompleteLast) {
  const SettlementInput input = sixth_category_example();
  Prices others{kApril};
  others.sets = {{.category = 1, .rates = {{Charge::kEnergy, flat(9000)}}},
                 {.category = 2, .rates = {{Charge::kEnergy, day_and_night(9000, 3000)}}},
                 {.category = 3, .rates = {{Charge::kEnergy, flat(1)}}}};
  const Comparison comparison = compare_categories(input, std::vector{*input.prices, others});
  std::vector<std::pair<int, std::optional<Kopecks>>> totals;
  totals.reserve(comparison.offers.size());
  for (const Offer& offer : comparison.offers)
    totals.emplace_back(offer.price_category, offer.total());
  EXPECT_THAT(totals, ElementsAre(Pair(2, 259'200'00), Pair(1, 288'000'00), Pair(6, 342'336'00),
                                  Pair(3, std::nullopt)));
  EXPECT_EQ(comparison.cheapest, 2);
  EXPECT_THAT(comparison.offers.back().missing, Contains(HasSubstr("no capacity")));
}

}  // namespace
}  // namespace metergate::billing
