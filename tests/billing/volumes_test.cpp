#include <numeric>
#include <random>

#include "tests/billing/months.hpp"

namespace metergate::billing {
namespace {

using namespace metergate::test;
using metering::ActKind;
using metering::Method;
using metering::Quality;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

// Only the month's first three hours are in service.
SettlementInput three_hours(Wh first, Wh second, Wh third) {
  SettlementInput input = month_with(1, steady(0));
  PointInput& point = input.points[0];
  point.in_service = {hour("2026-04-01T00:00"), hour("2026-04-01T03:00")};
  point.active[0].energy = first;
  point.active[1].energy = second;
  point.active[2].energy = third;
  return input;
}

std::vector<Wh> first_three(const Report& report) {
  return {report.hours.begin(), report.hours.begin() + 3};
}

TEST(RegisterDifference, IsApportionedByTheHours) {
  SettlementInput input = three_hours(10 * kKwh, 0, 30 * kKwh);
  input.points[0].register_difference = 42 * kKwh;
  const Report report = settle(input);
  EXPECT_THAT(first_three(report), ElementsAre(10'500, 0, 31'500));
  EXPECT_EQ(report.volume, 42 * kKwh);
  EXPECT_EQ(step_total(report.points[0].lines, Step::kRegisterDifference), 2 * kKwh);
}

TEST(RegisterDifference, IsNotUsedUnderAnAct) {
  SettlementInput input = three_hours(10 * kKwh, 0, 30 * kKwh);
  input.points[0].register_difference = 42 * kKwh;
  input.points[0].active[1].marks = metering::kMarkSetAside;
  EXPECT_EQ(settle(input).volume, 40 * kKwh);
}

TEST(FewHours, CountAsZeroOnlyUnderEveryCondition) {
  SettlementInput input = three_hours(10 * kKwh, 2 * kKwh, 30 * kKwh);
  input.points[0].register_difference = 42 * kKwh;
  fill(input.points[0].active[1], Quality::kReconciled);
  EXPECT_THAT(first_three(settle(input)), ElementsAre(10'500, 0, 31'500));

  const auto second_hour = [&](const std::function<void(PointInput&)>& change) {
    SettlementInput changed = input;
    change(changed.points[0]);
    return settle(changed).hours[1];
  };
  EXPECT_EQ(second_hour([](PointInput& it) { it.rules = metering::Rules::k2020; }), 2 * kKwh);
  EXPECT_EQ(second_hour([](PointInput& it) { it.terms.few_hours = 0; }), 2 * kKwh);
  EXPECT_EQ(second_hour([](PointInput& it) { it.active[1].method = Method::kControl; }), 2 * kKwh);
  EXPECT_EQ(second_hour([](PointInput& it) { it.register_difference.reset(); }), 2 * kKwh);
}

TEST(FewHours, AreSixByDefault) {
  SettlementInput input = month_with(1, steady(kKwh));
  input.points[0].register_difference = 720 * kKwh;
  for (std::size_t i = 0; i < 6; ++i) fill(input.points[0].active[i], Quality::kReconciled);
  EXPECT_EQ(settle(input).hours[0], 0);
  fill(input.points[0].active[6], Quality::kReconciled);
  EXPECT_EQ(settle(input).hours[0], kKwh);
}

TEST(MissingHours, AreNamedAndLeaveNoVolume) {
  SettlementInput input = month_with(1, steady(kKwh));
  input.prices = prices_with({{Charge::kEnergy, flat(5000)}});
  input.points[0].active[34] = {.start = hour("2026-04-02T10:00")};
  input.points[0].active.pop_back();
  const Report report = settle(input);
  EXPECT_FALSE(report.volume || report.cost || report.can_close());
  EXPECT_THAT(report.missing,
              ElementsAre(HasSubstr("2 hours (2026-04-02T10:00+03:00, 2026-04-30T23:00+03:00)")));
}

TEST(DonorMonth, GivesAWhollyUnmeasuredMonthItsVolumeZoneByZone) {
  SettlementInput input = month_with(2, steady(kKwh));
  PointInput& point = input.points[0];
  for (auto& value : point.active) {
    fill(value, Quality::kSubstituted);
    value.donor = value.start - 365 * 24h;
  }
  EXPECT_EQ(donor_month_needed(point, kApril, input.zone), std::nullopt);
  point.rules = metering::Rules::k2020;
  const Month donor = std::chrono::year(2025) / 4;
  ASSERT_EQ(donor_month_needed(point, kApril, input.zone), donor);
  point.donor = {donor, measured_hours(input.zone.hours_of(donor), [&](Hour start) {
                   return input.zone.hour_of_day(start) == 2 ? 10 * kKwh : 2 * kKwh;
                 })};
  EXPECT_THAT(settle(input).zones, ElementsAre(Pair("day", 960 * kKwh), Pair("night", 720 * kKwh)));
  input.terms.price_category = 1;
  EXPECT_THAT(first_three(settle(input)), ElementsAre(2333, 2334, 2333));
  point.active[5].method = Method::kControl;
  EXPECT_EQ(settle(input).volume, 720 * kKwh);
}

TEST(TrueUp, IsSpreadEvenlyAndNeverMakesAnHourNegative) {
  SettlementInput input = three_hours(10 * kKwh, kKwh, 30 * kKwh);
  input.points[0].true_up = 6 * kKwh;
  EXPECT_THAT(first_three(settle(input)), ElementsAre(12 * kKwh, 3 * kKwh, 32 * kKwh));
  input.points[0].true_up = -9 * kKwh;
  const Report report = settle(input);
  EXPECT_THAT(first_three(report), ElementsAre(7 * kKwh, 0, 27 * kKwh));
  EXPECT_EQ(report.points[0].true_up_applied, -7 * kKwh);
  EXPECT_EQ(report.points[0].true_up_left, -2 * kKwh);
}

TEST(Penalty, MultipliesMarkedHoursBeforeLosses) {
  SettlementInput input = three_hours(10 * kKwh, 1, 30 * kKwh);
  input.points[0].active[0].marks = input.points[0].active[1].marks = metering::kMarkPenalty;
  input.points[0].terms.losses.share = 100'000;
  const Report report = settle(input);
  EXPECT_EQ(step_total(report.points[0].lines, Step::kPenalty), 5001);
  EXPECT_EQ(step_total(report.points[0].lines, Step::kLosses), 4500);
}

TEST(Losses, AreAddedOrSubtractedByTheMetersSide) {
  SettlementInput input = month_with(1, office_load);
  input.points[0].terms.losses = {.share = 25'000, .fixed = 720 * kKwh};
  EXPECT_EQ(settle(input).volume, (32'000 + 800 + 720) * kKwh);
  EXPECT_EQ(settle(input).hours[0], 21'500);
  input.points[0].terms.losses.meter_side = MeterSide::kNetwork;
  EXPECT_EQ(settle(input).volume, (32'000 - 800 - 720) * kKwh);
}

TEST(Losses, OfALineAndATransformerFollowEachHour) {
  SettlementInput input = month_with(1, steady(400 * kKwh));
  PointInput& point = input.points[0];
  point.reactive_import = measured_hours(input.zone.hours_of(kApril), steady(300 * kKwh));
  point.terms.losses = {.line = LineLosses{2'000'000, 10'000}};
  EXPECT_EQ(settle(input).hours[0], 405 * kKwh);  // 250,000 x 2 / (1000 x 100)
  point.terms.losses = {.transformer = TransformerLosses{1500, 10'000, 1'000'000}};
  EXPECT_EQ(settle(input).hours[0], 404 * kKwh);  // 1.5 + 10 x 250,000 / 1,000,000

  point.reactive_import.erase(point.reactive_import.begin());
  EXPECT_THAT(settle(input).missing, ElementsAre(HasSubstr("no reactive energy")));
  point.terms.losses.tan_phi = 750'000;
  EXPECT_EQ(settle(input).hours[0], 404 * kKwh);
}

TEST(Transit, IsSubtractedByTheHourOrByOwnValues) {
  SettlementInput input = month_with(1, office_load);
  input.terms.months[kApril].transit = 3200 * kKwh;
  EXPECT_EQ(settle(input).hours[0], 18 * kKwh);
  EXPECT_EQ(settle(input).hours[8], 90 * kKwh);

  input.terms.months.clear();
  input.terms.transit_points = {"kiosk"};
  add_point(input, "kiosk", steady(5 * kKwh));
  EXPECT_EQ(settle(input).hours[8], 95 * kKwh);

  input.points[1].active[0].energy = 25 * kKwh;
  const Report report = settle(input);
  EXPECT_EQ(report.hours[0], 0);
  EXPECT_EQ(report.volume, (32'000 - 3620) * kKwh);
}

SettlementInput with_unmetered_act(std::string_view last_check) {
  SettlementInput input = month_with(4, steady(0));
  input.points[0].max_power = 50 * kKw;
  input.points[0].acts = {
      {.id = 7, .kind = ActKind::kUnmetered, .at = at("2026-04-11"), .last_check = at(last_check)}};
  return input;
}

TEST(UnmeteredUse, IsMaximumPowerSinceTheLastCheckAndGivesCapacity) {
  SettlementInput input = with_unmetered_act("2026-01-01");
  EXPECT_EQ(settle(input).volume, 2400 * (50 * kKwh));
  EXPECT_EQ(settle(input).network_capacity, 50 * kKw);
  input.points[0].acts[0].check_due = at("2026-04-01");
  EXPECT_EQ(settle(input).volume, 240 * (50 * kKwh));
  input.points[0].max_power.reset();
  EXPECT_THAT(settle(input).missing, ElementsAre(HasSubstr("max_power_kw")));
  input.points[0].cable_power = 39'600;
  EXPECT_EQ(settle(input).volume, 240 * 39'600);
  input.points[0].acts[0].at = at("2026-05-01");
  EXPECT_EQ(settle(input).volume, 0);
}

TEST(UnmeteredUse, IsLimitedByTheEdition) {
  SettlementInput input = with_unmetered_act("2020-01-01");
  EXPECT_EQ(settle(input).volume, 8760 * (50 * kKwh));
  input.points[0].rules = metering::Rules::k2020;
  EXPECT_EQ(settle(input).volume, 4380 * (50 * kKwh));
  input.points[0].terms.unmetered_most_hours = 100;
  EXPECT_EQ(settle(input).volume, 100 * (50 * kKwh));
}

TEST(UnmeteredUse, MayGoByInstalledPowerForSixMonths) {
  SettlementInput input = with_unmetered_act("2020-01-01");
  input.terms.installed_load = {.power = 10 * kKw, .hours_a_day = 8, .working_days_only = false};
  EXPECT_EQ(settle(input).volume, 182 * (80 * kKwh));  // from 11 October
  input.points[0].acts[0].last_check = at("2026-04-01");
  input.terms.installed_load->working_days_only = true;
  EXPECT_EQ(settle(input).volume, 8 * (80 * kKwh));
}

TEST(UnmeteredUse, ShowsWhatWasBilledAndSubtractsItOnlyByContract) {
  SettlementInput input = with_unmetered_act("2026-04-01");
  input.points[0].already_billed[7] = 2000 * kKwh;
  EXPECT_EQ(settle(input).volume, 12'000 * kKwh);
  EXPECT_THAT(settle(input).levels[0].lines.back().detail,
              HasSubstr("2000.000 kWh already billed"));
  input.terms.subtract_already_billed = true;
  EXPECT_EQ(settle(input).volume, 10'000 * kKwh);
}

TEST(CommonAreas, AreSharedByArea) {
  SettlementInput input = month_with(1, steady(kKwh));
  input.terms.common_areas = {100'000, 1'000'000};
  EXPECT_THAT(settle(input).missing, Contains(HasSubstr("building_kwh for 2026-04")));
  input.terms.months[kApril] = {.building = 10'000 * kKwh, .owners = 8000 * kKwh};
  EXPECT_EQ(settle(input).volume, (720 + 200) * kKwh);
  input.terms.months[kApril].owners = 11'000 * kKwh;
  EXPECT_EQ(settle(input).volume, 720 * kKwh);
  input.terms.points.clear();
  EXPECT_EQ(settle(input).volume, 1000 * kKwh);
}

TEST(CommonAreas, MayComeFromMeters) {
  SettlementInput input = month_with(1, steady(kKwh));
  input.terms.common_areas = {100'000, 1'000'000, {"inlet"}, {"neighbour"}};
  add_point(input, "inlet", steady(10 * kKwh));
  add_point(input, "neighbour", steady(4 * kKwh));
  EXPECT_EQ(settle(input).volume, (720 + 360) * kKwh);
}

TEST(Zones, SplitAVolumeWithNoHoursByTheirHourCounts) {
  SettlementInput input = month_with(2, steady(0));
  input.terms.points.clear();
  input.terms.day_zones = "three";
  input.terms.common_areas = {1, 1};
  input.terms.months[kApril].building = 1000 * kKwh;
  EXPECT_THAT(settle(input).zones, ElementsAre(Pair("half_peak", 375'000), Pair("night", 333'333),
                                               Pair("peak", 291'667)));
}

TEST(Households, TakeThePreviousMonthsFigureOnce) {
  SettlementInput input = month_with(2, office_load);
  input.terms.months[kApril - std::chrono::months(2)].households[""] = 1000 * kKwh;
  EXPECT_EQ(settle(input).households, 0);
  input.terms.months[kApril - std::chrono::months(1)].households[""] = 2000 * kKwh;
  EXPECT_EQ(settle(input).households, 2000 * kKwh);
  input.terms.months[kApril].households[""] = 3200 * kKwh;
  const Report report = settle(input);
  EXPECT_EQ(report.volume, 32'000 * kKwh);
  EXPECT_THAT(report.zones, ElementsAre(Pair("day", 24'480 * kKwh), Pair("night", 4320 * kKwh)));
}

TEST(Settlement, HasEveryHourOfAMonthWithAClockChange) {
  const auto berlin = *TimeZone::named("Europe/Berlin");
  EXPECT_EQ(settle(month_with(3, steady(kKwh), std::chrono::year(2026) / 10, berlin)).volume,
            745 * kKwh);
}

TEST(Settlement, CannotBeClosedWithoutACalendar) {
  const Report report = settle(month_with(1, steady(kKwh), std::chrono::year(2040) / 4));
  EXPECT_EQ(report.volume, 720 * kKwh);
  EXPECT_FALSE(report.can_close());
}

TEST(Settlement, AlwaysAddsUpAndHasNoNegativeHour) {
  std::mt19937 random(442);
  const auto up_to = [&](Wh most) { return std::uniform_int_distribution<Wh>(0, most)(random); };
  const auto added = [](const std::vector<VolumeLine>& lines) {
    return std::transform_reduce(lines.begin(), lines.end(), Wh{0}, std::plus(),
                                 std::mem_fn(&VolumeLine::energy));
  };
  for (int round = 0; round < 24; ++round) {
    SettlementInput input = month_with(1 + round % 6, [&](Hour) { return up_to(1) * up_to(9999); });
    input.terms.transit_points = {"kiosk"};
    add_point(input, "kiosk", [&](Hour) { return up_to(2000); });
    input.terms.months[kApril] = {up_to(300'000), {{"", up_to(900'000)}}, up_to(900'000), 1000};
    input.terms.common_areas = {1, 3};
    PointInput& point = input.points[0];
    point.register_difference = up_to(4'000'000);
    point.true_up = up_to(2'000'000) - 1'000'000;
    point.terms.losses = {static_cast<MeterSide>(up_to(1)), up_to(90'000), up_to(500'000)};
    const Report report = settle(input);
    ASSERT_TRUE(report.complete());
    EXPECT_EQ(added(report.points[0].lines), report.points[0].volume);
    EXPECT_EQ(added(report.levels[0].lines), report.volume);
    EXPECT_GE(std::ranges::min(report.hours), 0);
    EXPECT_EQ(report.points[0].true_up_applied + report.points[0].true_up_left, point.true_up);
  }
}

}  // namespace
}  // namespace metergate::billing
