#include <gmock/gmock.h>

#include "tests/scenarios/substation.hpp"

namespace metergate::test {
namespace {

class GatewayClock : public testing::Test {
 protected:
  void open(const std::string& trust) {
    site.emplace("2026-03-02T08:50", fmt::format("clock = '{}'\n", trust) +
                                         polled_point("schneider-iem3155", "2026-03-02T09:00:00",
                                                      "", "max_power_kw = 50"));
    site->install("p", {.load = sim::Load::constant(6000)});
  }

  void set_error(link::Duration error, bool in_sync) {
    site->line.clock.set_wall_error(error);
    site->clock.in_sync = in_sync;
  }

  std::optional<Substation> site;
};

TEST_F(GatewayClock, PollsUnderAnUntrustedTimeAreDatedOnceItIsTrusted) {
  for (const link::Duration error : {link::Duration(-at("2026-03-02").time_since_epoch()),
                                     link::Duration(-24h * 14), link::Duration(24h * 14)}) {
    open("ntp");
    set_error(error, false);
    site->run_until("2026-03-02T12:20");
    EXPECT_TRUE(site->hours("p").empty());
    EXPECT_TRUE(site->run("read", {{"meter", "p"}})["time"].is_null());

    set_error({}, true);
    site->run_until("2026-03-02T13:05");
    EXPECT_EQ(site->qualities("p", "2026-03-02", "2026-04-01"), "4 measured");
    EXPECT_NEAR(double(site->total("p", "2026-03-02T09:00", "2026-03-02T10:00")), 6000, 2);
    EXPECT_TRUE(site->events("clock-untrusted").at(0).cleared);
  }
}

TEST_F(GatewayClock, ABootTwoWeeksSlowRewritesNothingEvenIfTheClockIsAlwaysTrusted) {
  open("system");
  site->run_until("2026-03-02T10:20");
  set_error(-24h * 14, false);
  site->power_cut_until("2026-03-02T10:30");
  site->run_until("2026-03-02T12:20");
  set_error({}, false);
  site->run_until("2026-03-02T13:05");
  EXPECT_EQ(site->qualities("p", "2026-03-02", "2026-04-01"), "4 measured");
  EXPECT_EQ(site->total("p", "2026-03-02T09:00", "2026-03-02T13:00"), 24'000);
}

TEST_F(GatewayClock, AStepEitherWayLosesAndDoublesNothing) {
  for (const auto step : {2h, -2h}) {
    open("system");
    site->run_until("2026-03-02T11:20");
    set_error(step, false);
    site->run_until("2026-03-02T16:30");
    EXPECT_EQ(site->events("clock-stepped").size(), 1);
    EXPECT_EQ(
        site->total("p", "2026-03-02T09:00", step > 0h ? "2026-03-02T18:00" : "2026-03-02T14:00"),
        42'000);
    EXPECT_EQ(site->hour("p", "2026-03-02T10:00"), "6.000 measured meter");
    EXPECT_THAT(site->explanation("p", "2026-03-02T11:00"),
                testing::HasSubstr("A clock was changed"));
  }
}

TEST_F(GatewayClock, HoursFromAClockThatRanAheadAreRetractedOnceItIsPutRight) {
  open("system");
  site->run_until("2026-03-02T10:20");
  set_error(24h * 14, false);
  site->run_until("2026-03-02T10:40");
  set_error({}, false);
  site->run_until("2026-03-02T10:50");
  site->run("clock accept");
  EXPECT_EQ(site->hour("p", "2026-03-10T10:00"), "missing");
  site->run_until("2026-03-02T12:05");
  EXPECT_EQ(site->qualities("p", "2026-03-02T09:00", "2026-03-02T12:00"), "3 measured");
  EXPECT_EQ(site->total("p", "2026-03-02T09:00", "2026-03-02T12:00"), 18'000);
}

}  // namespace
}  // namespace metergate::test
