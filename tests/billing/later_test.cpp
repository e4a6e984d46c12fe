#include "gateway/billing/closed_month.hpp"
#include "gateway/billing/continuity.hpp"
#include "tests/billing/months.hpp"

namespace metergate::billing {
namespace {

using namespace metergate::test;
using metering::Quality;

// Ten hours were filled with 1 kWh each when the month was closed.
SettlementInput closed_with_gap() {
  SettlementInput input = month_with(1, steady(kKwh));
  input.prices = prices_with({{Charge::kEnergy, flat(5000)}});
  for (std::size_t i = 0; i < 10; ++i) fill(input.points[0].active[i], Quality::kSubstituted);
  return input;
}

SettlementInput with_late_hours(SettlementInput input, Quality quality, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    input.points[0].active[i].quality = quality;
    input.points[0].active[i].energy = 3 * kKwh;
  }
  return input;
}

TEST(LateReadings, GiveTheDifferenceOfTheHoursThatWereFilled) {
  const SettlementInput closed = closed_with_gap();
  EXPECT_EQ(late_difference(closed, closed.points[0]), 0);
  EXPECT_EQ(late_difference(closed, with_late_hours(closed, Quality::kMeasured, 4).points[0]),
            8 * kKwh);
  EXPECT_EQ(late_difference(closed, with_late_hours(closed, Quality::kReconciled, 10).points[0]),
            20 * kKwh);
  PointInput read = closed.points[0];
  read.register_difference = 700 * kKwh;
  EXPECT_EQ(late_difference(closed, read), -20 * kKwh);
}

TEST(LateReadings, ChangeNothingInAMonthThatTheRegisterSettled) {
  SettlementInput closed = closed_with_gap();
  closed.points[0].register_difference = 720 * kKwh;
  EXPECT_EQ(late_difference(closed, with_late_hours(closed, Quality::kMeasured, 4).points[0]), 0);
}

TEST(LateDonor, GivesNeitherATrueUpNorACorrection) {
  const SettlementInput closed = closed_with_gap();
  const SettlementInput now = with_late_hours(closed, Quality::kSubstituted, 10);
  EXPECT_EQ(late_difference(closed, now.points[0]), 0);
  EXPECT_TRUE(correct(settle(closed), settle(recalculation_input(closed, now))).changes.empty());
}

TEST(Correction, OfNewPricesLeavesLateReadingsToTheTrueUp) {
  const SettlementInput closed = closed_with_gap();
  SettlementInput now = with_late_hours(closed, Quality::kMeasured, 10);
  now.points[0].register_difference = 740 * kKwh;
  now.prices = prices_with({{Charge::kEnergy, flat(5100)}});
  const Correction correction = correct(settle(closed), settle(recalculation_input(closed, now)));
  ASSERT_EQ(correction.changes.size(), 4);
  EXPECT_EQ(correction.changes[0].item, "energy");
  EXPECT_EQ(correction.changes[0].difference(), 72'00);
}

TEST(Correction, TakesInANewAct) {
  const SettlementInput closed = closed_with_gap();
  SettlementInput now = closed;
  now.prices.reset();
  now.points[0].active[100] = {hour("2026-04-05T04:00"),    11 * kKwh,    Quality::kSubstituted,
                               metering::Method::kLastYear, std::nullopt, metering::kMarkSetAside};
  const Correction correction = correct(settle(closed), settle(recalculation_input(closed, now)));
  EXPECT_EQ(correction.changes.at(0).difference(), 10 * kKwh);
  EXPECT_EQ(correction.changes.at(1).difference(), 50'00);
  EXPECT_EQ(late_difference(closed, now.points[0]), 0);
}

TEST(Correction, TakesInANewRatio) {
  const SettlementInput closed = closed_with_gap();
  SettlementInput now = closed;
  now.points[0].ratio = Ratio(2, 1);
  for (auto& value : now.points[0].active) value.energy = 2 * kKwh;
  EXPECT_EQ(settle(recalculation_input(closed, now)).volume, 1440 * kKwh);
  EXPECT_EQ(late_difference(closed, now.points[0]), 0);
}

TEST(Continuity, CountsTheYearsOutagesAgainstBothLimits) {
  const ContractTerms terms{.name = "c-17", .points = {"shop"}};
  std::vector<Outage> outages{{at("2025-12-31T12:00"), at("2026-01-01T12:00")},
                              {at("2026-03-01"), at("2026-03-02")},
                              {at("2026-03-01T23:00"), at("2026-03-03T12:00")}};
  const auto check = [&] {
    return check_continuity(terms, 2026, TimeZone::moscow(), {{"shop", outages}}).points[0];
  };
  EXPECT_EQ(check().total, 72h);
  EXPECT_FALSE(check().over_year_limit);
  EXPECT_EQ(check().over_each_limit, 1);
  outages.push_back({at("2026-07-01T10:00"), at("2026-07-01T10:01")});
  EXPECT_TRUE(check().over_year_limit);
}

TEST(Continuity, FindsOutagesInTheProfile) {
  auto hours = measured_hours({hour("2026-04-01"), hour("2026-04-02")}, steady(0));
  for (std::size_t i = 3; i < 7; ++i) hours[i].marks = metering::kMarkNoSupply;
  hours[3].energy = 5;
  EXPECT_THAT(outages_in(hours),
              testing::ElementsAre(Outage{at("2026-04-01T04:00"), at("2026-04-01T07:00")}));
}

}  // namespace
}  // namespace metergate::billing
