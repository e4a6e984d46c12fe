// The substitution rules, from a file going in to the hours coming out.
#include <gmock/gmock.h>

#include "tests/station/station.hpp"

namespace metergate::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

// Day 3, hour 10 uses 3.010 kWh, so a value tells which hour it came from.
std::optional<Wh> telling_load(Hour hour) {
  const auto day = unsigned(std::chrono::year_month_day(TimeZone::moscow().date(hour)).day());
  return Wh{day} * 1000 + TimeZone::moscow().hour_of_day(hour);
}

TEST(DayMatching, FollowsTheWorkedExamples) {
  Station site(manual_point("p", "since = 2026-03-01\nrules = '2020'"));
  site.import("p", hours_csv("2025-03-01", "2025-04-01", telling_load));
  site.import("p", hours_csv("2025-08-01", "2025-09-01", telling_load));

  EXPECT_EQ(site.hour("p", "2026-03-02T10:00"), "3.010 substituted last-year 2025-03-03T10:00");
  EXPECT_EQ(site.hour("p", "2026-03-07T10:00"), "8.010 substituted last-year 2025-03-08T10:00");
  EXPECT_EQ(site.hour("p", "2026-03-09T10:00"), "9.010 substituted last-year 2025-03-09T10:00");
  EXPECT_EQ(site.hour("p", "2026-08-31T10:00"), "29.010 substituted last-year 2025-08-29T10:00");
  EXPECT_EQ(site.hour("p", "2025-03-03T10:00"), "unpublished");
  EXPECT_THAT(site.explanation("p", "2026-03-02T10:30"),
              AllOf(HasSubstr("2025-03-03T10:00+03:00"), HasSubstr("working days [B 2.3.2]")));
}

TEST(DayMatching, PassesOverADayThatLacksTheHour) {
  Station site(manual_point("p", "since = 2026-03-01"));
  site.import("p", hours_csv("2025-03-01", "2025-04-01", [](Hour one) {
                return one == hour("2025-03-03T10:00") ? std::nullopt : telling_load(one);
              }));
  EXPECT_EQ(site.hour("p", "2026-03-02T10:00"), "4.010 substituted last-year 2025-03-04T10:00");
  EXPECT_EQ(site.hour("p", "2026-03-02T11:00"), "3.011 substituted last-year 2025-03-03T11:00");
}

TEST(DayMatching, WorksPastTheEndOf32BitTime) {
  Station site(manual_point("p", "since = 2038-01-01\nrules = '2020'"));
  site.clock.time = at("2039-02-01");
  site.import("p", hours_csv("2038-01-01", "2038-02-01", telling_load));

  EXPECT_EQ(site.hour("p", "2038-01-19T07:00"), "19.007 measured meter");
  EXPECT_EQ(site.hour("p", "2039-01-25T10:00"), "25.010 substituted last-year 2038-01-25T10:00");
}

TEST(Rules2012, HistoryFillsTwoPeriodsAndThenMaximumPowerDoes) {
  Station site(manual_point("p", "since = 2026-01-01\nmax_power_kw = 150"));
  site.import("p", hours_csv("2026-01-01", "2026-01-30", telling_load));

  EXPECT_EQ(site.hour("p", "2026-01-30T10:00"), "29.010 substituted recent-day 2026-01-29T10:00");
  EXPECT_EQ(site.hour("p", "2026-02-28T23:00"), "25.023 substituted recent-day 2026-01-25T23:00");
  EXPECT_EQ(site.hour("p", "2026-03-01T00:00"), "150.000 substituted max-power");
  EXPECT_THAT(site.explanation("p", "2026-03-01T00:00"), HasSubstr("third billing period"));

  site.import("p", "start,kwh\n2026-02-15T12:00,1\n");
  EXPECT_EQ(site.hour("p", "2026-03-01T00:00"), "25.000 substituted recent-day 2026-01-25T00:00");
  EXPECT_EQ(site.hour("p", "2026-04-01T00:00"), "150.000 substituted max-power");
}

TEST(Rules2020, TheNearestPeriodFillsForTwelveMonths) {
  Station site(manual_point("p", "since = 2025-06-01\nrules = '2020'\nmax_power_kw = 150"));
  site.import("p", hours_csv("2025-05-01", "2025-07-01", telling_load));

  EXPECT_EQ(site.hour("p", "2025-12-10T10:00"),
            "10.010 substituted nearest-period 2025-06-10T10:00");
  EXPECT_EQ(site.hour("p", "2026-06-10T10:00"), "10.010 substituted last-year 2025-06-10T10:00");
  EXPECT_EQ(site.hour("p", "2026-07-01T10:00"), "30.010 substituted recent-day 2025-06-30T10:00");
  EXPECT_EQ(site.hour("p", "2026-07-02T10:00"), "150.000 substituted max-power");
}

TEST(Filling, TheControlMeterComesFirstInEveryChannel) {
  Station site("[[meter]]\nname = 'check'\nmodel = 'manual'\nct = '100/5'\n" +
               manual_point("p", "since = 2026-03-01\ncontrol_meter = 'check'"));
  site.import("p", hours_csv("2025-03-01", "2025-04-01", 7000));
  site.import("check", "start,kwh\n2026-03-02T10:00,0.5\n");
  site.import("check", "start,kwh\n2026-03-02T10:00,0.1\n", {{"channel", "reactive-import"}});

  EXPECT_EQ(site.hour("p", "2026-03-02T10:00"), "10.000 substituted control 2026-03-02T10:00");
  EXPECT_EQ(site.hour("p", "2026-03-02T10:00", Channel::kReactiveImport),
            "2.000 substituted control 2026-03-02T10:00");
  EXPECT_EQ(site.hour("p", "2026-03-02T11:00", Channel::kReactiveImport), "missing");
}

TEST(Filling, WithoutMaximumPowerTheCableFormulaOrNothing) {
  Station site(
      manual_point("cable",
                   "since = 2026-11-01\ncable = { current_a = 100, phase_voltage_v = 220 }") +
      manual_point("bare", "since = 2026-11-01"));
  EXPECT_EQ(site.hour("cable", "2026-11-02T10:00"), "39.600 substituted cable");
  EXPECT_EQ(site.hour("bare", "2026-11-02T10:00"), "missing");
  EXPECT_THAT(site.explanation("cable", "2026-11-02T10:00"),
              HasSubstr("3 x 100 A x 220 V x 0.9 / 1.5"));
  EXPECT_EQ(site.hour("cable", "2026-12-01T00:00"), "unpublished") << "it has not ended";
}

TEST(Filling, AnHourWithOneHalfAbsentIsAGap) {
  Station site(manual_point("p", "since = 2026-11-01", "model = 'manual'\nct = '100/3'"));
  site.import(
      "p", "start,kwh\n2026-11-02T10:00,0.00001\n2026-11-02T10:30,0.000005\n2026-11-02T11:00,1\n");
  EXPECT_EQ(site.hour("p", "2026-11-02T10:00"), "0.001 measured meter")
      << "ratio first, then halves up";
  EXPECT_EQ(site.hour("p", "2026-11-02T11:00"), "missing");
}

constexpr const char* kDonors =
    "start,kwh\n2025-03-03T10:00,10\n2025-03-03T11:00,20\n2025-03-03T12:00,30\n";

TEST(Reconciling, FollowsTheWorkedExample) {
  Station site(manual_point("p", "since = 2026-03-02\nuntil = 2026-03-03"));
  site.import("p", kDonors);
  site.import("p", "start,kwh\n2026-03-02T09:00,5\n");
  site.import("p", "time,register_kwh\n2026-03-02T09:00,1000\n2026-03-02T13:00,1105\n");

  EXPECT_EQ(site.hour("p", "2026-03-02T09:00"), "5.000 measured meter");
  EXPECT_EQ(site.hour("p", "2026-03-02T10:00"), "16.667 reconciled last-year 2025-03-03T10:00");
  EXPECT_EQ(site.hour("p", "2026-03-02T11:00"), "33.333 reconciled last-year 2025-03-03T11:00");
  EXPECT_EQ(site.hour("p", "2026-03-02T12:00"), "50.000 reconciled last-year 2025-03-03T12:00");
  EXPECT_THAT(site.explanation("p", "2026-03-02T10:00"),
              AllOf(HasSubstr("1105.000"), HasSubstr("leaves 100.000 kWh for 3 gap hours"),
                    HasSubstr("scale is 1.666667")));
}

TEST(Reconciling, OneHourWithoutAWeightMakesAllEven) {
  Station site(manual_point("p", "since = 2026-03-02\nmax_power_kw = 150"));
  site.import("p", kDonors);
  site.import(
      "p",
      "time,register_kwh\n2026-03-02T10:00,1000\n2026-03-02T14:00,1100\n2026-03-02T15:00,1101\n");
  EXPECT_EQ(site.hour("p", "2026-03-02T10:00"), "25.000 reconciled even");
  EXPECT_EQ(site.hour("p", "2026-03-02T14:00"), "1.000 reconciled even")
      << "a file's readings measure nothing";
}

TEST(Reconciling, HasNoPeriodLimit) {
  Station site(manual_point("p", "since = 2026-01-01\nmax_power_kw = 150"));
  site.import("p", hours_csv("2025-01-01", "2025-06-01", 1000));
  site.import("p", "time,register_kwh\n2026-01-01,0\n2026-05-01,5760\n");
  EXPECT_EQ(site.hour("p", "2026-04-15T10:00"), "2.000 reconciled last-year 2025-04-15T10:00");
}

TEST(Reconciling, ANegativeRemainderGivesZerosAndAnEvent) {
  Station site(manual_point("p", "since = 2026-03-02"));
  site.import("p", "start,kwh\n2026-03-02T09:00,50\n");
  site.import("p", "time,register_kwh\n2026-03-02T09:00,1000\n2026-03-02T11:00,1010\n");
  EXPECT_EQ(site.hour("p", "2026-03-02T10:00"), "0.000 reconciled even");
  EXPECT_EQ(site.events("negative-remainder").size(), 1);
}

TEST(Revisions, LaterDataSupersedesAndTheOldValueStays) {
  Station site(manual_point("p", "since = 2026-11-01\nmax_power_kw = 150"));
  ASSERT_EQ(site.hour("p", "2026-11-02T10:00"), "150.000 substituted max-power");
  site.import("p", "start,kwh\n2026-11-02T10:00,7\n");

  const Json revisions =
      site.run("explain", {{"point", "p"}, {"at", "2026-11-02T10:00"}})["revisions"];
  ASSERT_EQ(revisions.size(), 2);
  EXPECT_EQ(revisions[0]["kwh"], "150.000");
  EXPECT_EQ(revisions[1]["kwh"], "7.000");
  EXPECT_EQ(revisions[1]["cause"], "the import of data.csv");
  EXPECT_EQ(site.revision("p", "2026-11-02T11:00"), 1);
}

TEST(Revisions, ANewDonorWithTheSameValueIsNoRevision) {
  Station site(manual_point("p", "since = 2026-11-02"));
  site.import("p", "start,kwh\n2026-11-02T10:00,7\n");
  site.import("p", "start,kwh\n2026-11-03T10:00,7\n");
  EXPECT_EQ(site.hour("p", "2026-11-05T10:00"), "7.000 substituted recent-day 2026-11-03T10:00");
  EXPECT_EQ(site.revision("p", "2026-11-05T10:00"), 1);
}

TEST(Calendars, ADayOf23Or25HoursHasEveryHourOnce) {
  Station site(manual_point("p", "since = 2026-03-01\nmax_power_kw = 1"), "Europe/Berlin");
  EXPECT_EQ(site.total("p", "2026-03-29", "2026-03-30"), 23'000);
  EXPECT_EQ(site.total("p", "2026-10-25", "2026-10-26"), 25'000);
}

TEST(Calendars, AYearWithoutOneFallsBackUntilItIsImported) {
  Station site(manual_point("p", "since = 2028-05-01\nuntil = 2028-06-01"));
  site.clock.time = at("2028-06-01");
  site.import("p", hours_csv("2028-04-01", "2028-05-01", telling_load));
  EXPECT_EQ(site.hour("p", "2028-05-01T10:00"), "30.010 substituted recent-day 2028-04-30T10:00");
  EXPECT_EQ(site.hour("p", "2028-05-08T10:00"), "28.010 substituted recent-day 2028-04-28T10:00");
  ASSERT_EQ(site.events("calendar-missing").size(), 1);

  site.run("calendar import", {},
           {{"2028.xml", R"(<calendar year="2028"><days><day d="01.03" t="1"/><day d="05.01" t="1"/>
                                     <day d="05.08" t="1"/></days></calendar>)"}});
  site.close();
  EXPECT_EQ(site.hour("p", "2028-05-08T10:00"), "30.010 substituted recent-day 2028-04-30T10:00");
  EXPECT_TRUE(site.events("calendar-missing").at(0).cleared);
}

TEST(Statistical, FillsFromTheShapeAroundTheGapAndKeepsTheTotal) {
  Station site(manual_point("p", "since = 2026-09-01\nuntil = 2026-11-01\nrules = 'statistical'"));
  const HourRange gap{hour("2026-10-14"), hour("2026-10-15")};
  site.import("p", hours_csv("2026-09-01", "2026-11-01", [&](Hour one) -> std::optional<Wh> {
                if (gap.contains(one)) return std::nullopt;
                return TimeZone::moscow().hour_of_day(one) < 12 ? 1000 : 3000;
              }));
  EXPECT_EQ(site.hour("p", "2026-10-14T15:00"), "3.000 substituted statistical");
  site.import("p", "time,register_kwh\n2026-10-14,100\n2026-10-15,160\n");
  EXPECT_THAT(site.hour("p", "2026-10-14T15:00"), HasSubstr("reconciled statistical"));
  EXPECT_EQ(site.total("p", "2026-10-14", "2026-10-15"), 60'000);
}

}  // namespace
}  // namespace metergate::test
