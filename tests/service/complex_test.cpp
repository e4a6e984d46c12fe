// A measuring complex over time: ratios and replacements.
#include <gmock/gmock.h>

#include "tests/station/station.hpp"

namespace metergate::test {
namespace {

std::string site_with_ct(const std::string& ct) {
  return manual_point("p", "since = 2026-03-10", fmt::format("model = 'manual'\nct = '{}'", ct));
}

TEST(Ratio, AnEditHoldsFromNowAndADatedReplacementReachesBack) {
  Station site(site_with_ct("200/5"));
  site.clock.time = at("2026-03-12T10:20");
  site.import("p", hours_csv("2026-03-10", "2026-03-13", 1000));
  site.reconfigure(site_with_ct("300/5"));
  site.clock.time = at("2026-03-13");
  EXPECT_EQ(site.hour("p", "2026-03-12T09:00"), "40.000 measured meter");
  EXPECT_EQ(site.hour("p", "2026-03-12T10:00"), "60.000 measured meter");
  EXPECT_EQ(site.events("ratio-changed").size(), 1);

  site.run("replacement add",
           {{"meter", "p"}, {"at", "2026-03-11"}, {"ct", "300/5"}, {"same-meter", ""}});
  EXPECT_EQ(site.hour("p", "2026-03-10T23:00"), "40.000 measured meter");
  EXPECT_EQ(site.hour("p", "2026-03-11T00:00"), "60.000 measured meter");
}

TEST(Ratio, AnEditBeforeAnyReadingHasNoPast) {
  Station site(site_with_ct("200/5"));
  site.reconfigure(site_with_ct("300/5"));
  site.import("p", "start,kwh\n2026-03-10T10:00,1\n");
  EXPECT_EQ(site.hour("p", "2026-03-10T10:00"), "60.000 measured meter");
  EXPECT_TRUE(site.events("ratio-changed").empty());
}

TEST(Replacement, ClosingAndOpeningReadingsBridgeTwoMeters) {
  Station site(site_with_ct("50/5"));
  site.import("p", "time,register_kwh\n2026-03-10,5000\n2026-03-11,14\n");
  EXPECT_EQ(site.hour("p", "2026-03-10T10:00"), "missing")
      << "never a difference across two meters";

  site.run("replacement add", {{"meter", "p"},
                               {"at", "2026-03-10T12:20"},
                               {"closing", "5012"},
                               {"opening", "2"},
                               {"ct", "100/5"}});
  EXPECT_EQ(site.total("p", "2026-03-10", "2026-03-11"), 12'000 * 10 + 12'000 * 20);
  EXPECT_EQ(site.events("ratio-not-configured").size(), 1);

  site.run("replacement withdraw", {{"id", "1"}});
  EXPECT_EQ(site.hour("p", "2026-03-10T10:00"), "missing");
}

TEST(Replacement, OnTheHourEachMeterReconcilesItsOwnSide) {
  Station site(site_with_ct("5/5"));
  site.run("replacement add",
           {{"meter", "p"}, {"at", "2026-03-10T12:00"}, {"closing", "5012"}, {"opening", "9000"}});
  site.import("p", "time,register_kwh\n2026-03-10,5000\n2026-03-11,9036\n");
  EXPECT_EQ(site.hour("p", "2026-03-10T11:00"), "1.000 reconciled even");
  EXPECT_EQ(site.hour("p", "2026-03-10T12:00"), "3.000 reconciled even");
}

TEST(Reconfiguring, APointIsNotCutOffFromItsReadings) {
  Station site(site_with_ct("5/5"));
  site.import("p", "start,kwh\n2026-03-10T10:00,1\n");
  EXPECT_THAT(refusal([&] {
                site.reconfigure(
                    "[[meter]]\nname = 'renamed'\nmodel = 'manual'\n"
                    "[[point]]\nname = 'p'\nmeter = 'renamed'\nsince = 2026-03-10\n");
              }),
              testing::HasSubstr("site.toml:10: point \"p\" has been measured by another meter"));
  EXPECT_EQ(site.hour("p", "2026-03-10T10:00"), "1.000 measured meter");
}

TEST(Reconfiguring, HoursAfterANewUntilAreRetracted) {
  Station site(manual_point("p", "since = 2026-11-01\nmax_power_kw = 5"));
  ASSERT_EQ(site.hour("p", "2026-11-20T10:00"), "5.000 substituted max-power");
  site.reconfigure(manual_point("p", "since = 2026-11-01\nuntil = 2026-11-10\nmax_power_kw = 5"));
  EXPECT_EQ(site.hour("p", "2026-11-20T10:00"), "missing");
  EXPECT_TRUE(
      site.run("profile", {{"point", "p"}, {"from", "2026-11-10"}, {"to", "2026-12-01"}})["hours"]
          .empty());
}

}  // namespace
}  // namespace metergate::test
