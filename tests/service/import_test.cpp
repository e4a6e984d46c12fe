#include <gmock/gmock.h>

#include "tests/station/station.hpp"

namespace metergate::test {
namespace {

using testing::HasSubstr;

class Importing : public testing::Test {
 protected:
  Json state() { return {site.run("status"), site.run("events"), site.run("journal")}; }

  Station site{manual_point("p", "since = 2026-11-01\nuntil = 2026-11-08")};
};

TEST_F(Importing, TheSameFileAgainChangesNothing) {
  for (const std::string& file :
       {hours_csv("2026-11-01", "2026-11-03", 1000),
        std::string("time,register_kwh\n2026-11-03,5\n2026-11-04,9\n2026-11-05,2\n")}) {
    site.import("p", file);
    const Json before = state();
    const Json again = site.import("p", file);
    EXPECT_EQ(again["added"], 0);
    EXPECT_EQ(again["hours_revised"], 0);
    EXPECT_EQ(state(), before);
  }
}

TEST_F(Importing, AConflictNamesItsLineAndChangesNothingUnlessToldToReplace) {
  site.import("p", "start,kwh\n2026-11-02T10:00,1\n");
  const Json before = state();
  const std::string file = "start,kwh\n2026-11-02T09:00,3\n2026-11-02T10:00,2\n";
  EXPECT_THAT(refusal([&] { site.import("p", file); }),
              HasSubstr("data.csv:3: the file gives 2.000"));
  EXPECT_EQ(state(), before);
  EXPECT_EQ(site.hour("p", "2026-11-02T09:00"), "missing");

  EXPECT_EQ(site.import("p", file, {{"replace", ""}})["replaced"], 1);
  EXPECT_EQ(site.hour("p", "2026-11-02T10:00"), "2.000 measured meter");
  EXPECT_EQ(site.import("p", file)["unchanged"], 2);
}

TEST_F(Importing, HalfHoursAreComparedWithTheirStoredHour) {
  site.import("p", "start,kwh\n2026-11-02T10:00,1\n");
  site.import("p", "start,kwh\n2026-11-02T10:00,0.4\n2026-11-02T10:30,0.6\n");
  const std::string other =
      "start,kwh\n2026-11-02T10:00,1\n2026-11-02T10:20,1\n2026-11-02T10:40,1\n";
  EXPECT_THAT(refusal([&] { site.import("p", other); }),
              HasSubstr("conflicts with the stored 1.000"));

  site.import("p", other, {{"replace", ""}});
  EXPECT_EQ(site.hour("p", "2026-11-02T10:00"), "3.000 measured meter");
  site.import("p", "start,kwh\n2026-11-02T10:00,5\n", {{"replace", ""}});
  EXPECT_EQ(site.hour("p", "2026-11-02T10:00"), "5.000 measured meter");
  site.import("p", other, {{"replace", ""}});
  EXPECT_EQ(site.hour("p", "2026-11-02T10:00"), "3.000 measured meter");
}

TEST_F(Importing, AnImpossibleIntervalIsKeptButNotUsed) {
  EXPECT_EQ(site.import("p", "start,kwh\n2026-11-02T10:00,99999999\n")["rejected"], 1);
  EXPECT_EQ(site.hour("p", "2026-11-02T10:00"), "missing");
  EXPECT_EQ(site.events("interval-rejected").size(), 1);
  site.import("p", "start,kwh\n2026-11-02T10:00,9\n");
  EXPECT_EQ(site.hour("p", "2026-11-02T10:00"), "9.000 measured meter");
}

TEST_F(Importing, ARegisterThatDropsToZeroIsPassedOver) {
  const Json done =
      site.import("p",
                  "time,register_kwh\n2026-11-02T10:00,5000\n2026-11-02T11:00,0\n"
                  "2026-11-02T12:00,0\n2026-11-02T13:00,0\n2026-11-02T14:00,5000.2\n");
  EXPECT_EQ(done["rejected"], 3);
  EXPECT_EQ(site.total("p", "2026-11-02T10:00", "2026-11-02T14:00"), 200);
}

TEST_F(Importing, AStuckRunIsFlaggedOnceAndStillBilled) {
  Station flagged(manual_point("p", "since = 2026-09-01\nuntil = 2026-11-01\nmax_power_kw = 20"));
  const HourRange stuck{hour("2026-10-10"), hour("2026-10-14")};
  const auto load = [&](Hour one) -> Wh {
    if (one == hour("2026-10-20T12:00")) return 21'000;
    return stuck.contains(one) ? 12'345 : 10'000 + one.time_since_epoch().count() * 7919 % 5000;
  };
  flagged.clock.time = at("2026-10-12");
  flagged.import("p", hours_csv("2026-09-01", "2026-11-01", load));
  ASSERT_EQ(flagged.events("stuck-run").size(), 1);
  EXPECT_FALSE(flagged.events("stuck-run")[0].cleared);
  for (const char* day : {"2026-10-13", "2026-10-15", "2026-11-02"}) {
    flagged.clock.time = at(day);
    flagged.gateway().advance();
  }
  const auto runs = flagged.events("stuck-run");
  ASSERT_EQ(runs.size(), 1);
  EXPECT_EQ(runs[0].time, stuck.from);
  EXPECT_EQ(runs[0].cleared, stuck.to);
  EXPECT_EQ(flagged.hour("p", "2026-10-12T10:00"), "12.345 measured meter");
  EXPECT_EQ(flagged.events("above-max-power").at(0).time, at("2026-10-20T12:00"));
  EXPECT_EQ(flagged.hour("p", "2026-10-20T12:00"), "21.000 measured meter");
}

TEST(CrossChecks, OpenOnTheFirstBadDayAndClearOnTheNextGoodOne) {
  const std::string week = "since = 2026-11-01\nuntil = 2026-11-08\n";
  Station site("[[meter]]\nname = 'check'\nmodel = 'manual'\n" +
               manual_point("inlet", week + "control_meter = 'check'") + manual_point("a", week) +
               manual_point("b", week) +
               "[[balance]]\nname = 'section'\ninlets = ['inlet']\nfeeders = ['a', 'b']\n");
  const HourRange theft{hour("2026-11-03"), hour("2026-11-05")};
  const auto with_theft = [&](Wh usual) {
    return hours_csv("2026-11-01", "2026-11-08",
                     [=](Hour one) { return theft.contains(one) ? usual / 2 : usual; });
  };
  site.import("inlet", hours_csv("2026-11-01", "2026-11-08", 10'000));
  site.import("check", with_theft(10'000));
  site.import("a", hours_csv("2026-11-01", "2026-11-08", 6'000));
  site.import("b", with_theft(4'000));
  site.import("a",
              "time,register_kwh\n2026-11-02,0\n2026-11-03,144\n2026-11-04,344\n2026-11-05,"
              "544\n2026-11-06,688\n");

  for (const char* kind : {"control-mismatch", "imbalance", "profile-mismatch"}) {
    const auto found = site.events(kind);
    ASSERT_EQ(found.size(), 1) << kind;
    EXPECT_EQ(found[0].time, theft.from) << kind;
    EXPECT_EQ(found[0].cleared, theft.to) << kind;
  }
}

}  // namespace
}  // namespace metergate::test
