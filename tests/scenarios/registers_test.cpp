// Meters with no stored profile: hours come from the live register alone.
#include <gmock/gmock.h>

#include "tests/scenarios/substation.hpp"

namespace metergate::test {
namespace {

using sim::FaultKind;

// A steady 6 kW from 5000 kWh: 100 Wh a minute.
sim::MeterSpec steady(MicroWh from = 5000 * kMicroWhPerKwh) {
  sim::MeterSpec spec{.since = at("2026-03-02"), .load = sim::Load::constant(6000)};
  spec.registers[Channel::kActiveImport] = from;
  return spec;
}

class Registers : public testing::Test {
 protected:
  // It counts whole Wh.
  Substation site{"2026-03-02T08:50", polled_point("schneider-iem3155", "2026-03-02T09:00:00")};
  sim::Meter& meter = site.install("p", steady());
};

TEST(Outage, ThreeDaysAcrossAMonthsEndAddUpExactlyToTheRegister) {
  Substation site("2026-03-22T23:50", polled_point("wb-map3e", "2026-03-23", "poll_s = 240"));
  sim::Meter& meter = site.install("p", {.load = sim::Load::generated(40'000)});
  meter.inject({.kind = FaultKind::kSilence,
                .from = at("2026-03-30T14:20"),
                .until = at("2026-04-02T14:20")});

  site.run_until("2026-04-01T12:30");
  EXPECT_THAT(site.hour("p", "2026-04-01T10:00"),
              testing::HasSubstr("substituted recent-day 2026-03-30T10:00"));
  site.run_until("2026-04-04T00:05");

  EXPECT_EQ(site.qualities("p", "2026-03-23", "2026-04-04"), "215 measured, 73 reconciled");
  const auto register_at = [&](const char* time) {
    return site.gateway().transact([&](service::Ledger& ledger) {
      const auto rows =
          ledger.store.readings(ledger.meter("p").id).register_rows(at(time), at(time));
      const MicroWh shown = rows.at(0).shown[Channel::kActiveImport].value();
      EXPECT_NEAR(double(shown), double(meter.true_register(at(time))), 5e6)
          << "within 5 Wh of the truth";
      return to_primary(shown, Ratio());
    });
  };
  EXPECT_EQ(site.total("p", "2026-03-23", "2026-04-04"),
            register_at("2026-04-04") - register_at("2026-03-23"));
  EXPECT_EQ(site.revision("p", "2026-04-01T10:00"), 2);
  for (const char* kind : {"meter-offline", "gap"}) {
    ASSERT_EQ(site.events(kind).size(), 1) << kind;
    EXPECT_TRUE(site.events(kind)[0].cleared) << kind;
  }
}

TEST_F(Registers, ZerosAfterAPowerCutAreQuarantined) {
  meter.inject({.kind = FaultKind::kZeroRegister,
                .from = at("2026-03-02T09:58:30"),
                .until = at("2026-03-02T10:01:30")});
  site.run_until("2026-03-02T10:00:30");
  EXPECT_TRUE(site.run("read", {{"meter", "p"}})["active_import_kwh"].is_null());
  site.run_until("2026-03-02T11:05");
  EXPECT_EQ(site.hour("p", "2026-03-02T09:00"), "6.000 measured meter");
  EXPECT_EQ(site.hour("p", "2026-03-02T10:00"), "6.000 measured meter");
  ASSERT_EQ(site.events("register-drop").size(), 1);
  EXPECT_TRUE(site.events("register-drop")[0].cleared);
}

TEST_F(Registers, AJumpIsRejectedAndNeverBilled) {
  meter.inject({.kind = FaultKind::kJump, .from = at("2026-03-02T09:40"), .value = 60});
  site.run_until("2026-03-02T13:05");
  EXPECT_EQ(site.events("register-jump").size(), 1);
  EXPECT_EQ(site.hour("p", "2026-03-02T09:00"), "missing") << "waiting did not make it plausible";
  EXPECT_EQ(site.events("register-restarted").size(), 1);
  EXPECT_EQ(site.total("p", "2026-03-02T10:00", "2026-03-02T13:00"), 18'000);
}

TEST_F(Registers, ASentinelIsNoValue) {
  meter.inject({.kind = FaultKind::kSentinel,
                .from = at("2026-03-02T09:40"),
                .until = at("2026-03-02T10:20")});
  site.run_until("2026-03-02T11:05");
  EXPECT_EQ(site.hour("p", "2026-03-02T09:00"), "6.000 reconciled even");
  EXPECT_TRUE(site.events("register-drop").empty());
}

TEST_F(Registers, AStepBackGivesNoNegativeHourAndCountsNothingTwice) {
  meter.inject({.kind = FaultKind::kStepBack, .from = at("2026-03-02T09:58:30"), .value = 0.5});
  site.run_until("2026-03-02T11:05");
  EXPECT_EQ(site.qualities("p", "2026-03-02T09:00", "2026-03-02T11:00"), "2 measured");
  EXPECT_EQ(site.total("p", "2026-03-02T09:00", "2026-03-02T11:00"), 11'500);
}

TEST_F(Registers, OneMissedBoundaryGivesTwoReconciledHoursAfterTheGracePeriod) {
  meter.inject({.kind = FaultKind::kSilence,
                .from = at("2026-03-02T09:55"),
                .until = at("2026-03-02T10:04")});
  site.run_until("2026-03-02T10:10");
  EXPECT_EQ(site.hour("p", "2026-03-02T09:00"), "unpublished");
  site.run_until("2026-03-02T11:20");
  EXPECT_EQ(site.hour("p", "2026-03-02T09:00"), "6.000 reconciled even");
  EXPECT_EQ(site.hour("p", "2026-03-02T10:00"), "6.000 reconciled even");
}

TEST_F(Registers, AReplacedMeterStartsANewBaselineThatItsReadingsBridge) {
  meter.inject({.kind = FaultKind::kReplacement, .from = at("2026-03-02T10:20:30")});
  site.run_until("2026-03-02T12:20");
  EXPECT_EQ(site.events("meter-replaced").size(), 1);
  EXPECT_EQ(site.hour("p", "2026-03-02T10:00"), "missing");
  EXPECT_EQ(site.hour("p", "2026-03-02T11:00"), "6.000 measured meter");

  // The time is written down only roughly.
  site.run("replacement add",
           {{"meter", "p"}, {"at", "2026-03-02T10:00"}, {"closing", "5062.05"}, {"opening", "0"}});
  EXPECT_EQ(site.hour("p", "2026-03-02T09:00"), "6.000 measured meter");
  EXPECT_EQ(site.hour("p", "2026-03-02T10:00"), "6.000 reconciled even");
}

TEST_F(Registers, TheBaselineOutlivesALongPowerCut) {
  site.run_until("2026-03-02T10:05");
  site.power_cut_until("2026-07-02T09:30");
  site.run_until("2026-07-02T10:20");
  EXPECT_EQ(site.total("p", "2026-03-02T09:00", "2026-07-02T10:00"), 6000 * (122 * 24 + 1));
}

TEST_F(Registers, OnlyThePollsThatMatterAreKept) {
  site.run_until("2026-03-03T08:55");
  const auto rows = site.gateway().transact([](service::Ledger& ledger) {
    return ledger.store.readings(ledger.meter("p").id).register_rows(kFirstHour, kEndOfTime);
  });
  EXPECT_EQ(rows.size(), 1 + 24);
}

TEST_F(Registers, AFaultOfTheComplexOpensOnceAndClears) {
  meter.inject({.kind = FaultKind::kReversedCt,
                .from = at("2026-03-02T09:10"),
                .until = at("2026-03-02T11:10"),
                .phase = 2});
  site.run_until("2026-03-02T10:00");
  site.power_cut_until("2026-03-02T10:10");
  site.run_until("2026-03-02T12:00");
  const auto events = site.events("reversed-ct");
  ASSERT_EQ(events.size(), 1);
  EXPECT_THAT(events[0].detail, testing::HasSubstr("L2"));
  EXPECT_TRUE(events[0].cleared);
}

TEST(Register, PassesItsModulus) {
  Substation site("2026-03-02T08:50",
                  polled_point("schneider-iem3155", "2026-03-02", "modulus_kwh = 100000"));
  site.install("p", steady(99'943 * kMicroWhPerKwh))
      .inject({.kind = FaultKind::kWrap, .value = 100'000});
  site.run_until("2026-03-02T10:30");
  site.power_cut_until("2026-03-02T10:35");
  site.run_until("2026-03-02T11:05");
  EXPECT_EQ(site.hour("p", "2026-03-02T09:00"), "6.000 measured meter");
  EXPECT_EQ(site.hour("p", "2026-03-02T10:00"), "6.000 measured meter");
}

TEST(Register, ACoarseFloatIsNotStuckAndItsHoursAddUp) {
  Substation site("2026-03-01T23:50", polled_point("eastron-sdm630", "2026-03-02", "ct = '100/3'"));
  sim::MeterSpec spec = steady(2'000'000 * kMicroWhPerKwh);
  spec.load = sim::Load::constant(500);
  site.install("p", spec);
  site.run_until("2026-03-03T00:05");
  EXPECT_EQ(site.qualities("p", "2026-03-02", "2026-03-03"), "24 measured");
  EXPECT_EQ(site.total("p", "2026-03-02", "2026-03-03"), 400'000);
  EXPECT_TRUE(site.events("stuck-register").empty());
}

TEST(Register, SerialAndRatioAreHeldAgainstTheConfiguration) {
  Substation site("2026-03-02T08:50",
                  polled_point("abb-a44", "2026-03-02", "ct = '200/5'\nserial = '123'"));
  sim::MeterSpec spec = steady();
  spec.ct = {300, 5};
  site.install("p", spec);
  site.run_until("2026-03-02T09:05");
  EXPECT_EQ(site.events("serial-mismatch").size(), 1);
  EXPECT_THAT(site.events("ratio-mismatch").at(0).detail,
              testing::HasSubstr("ct is 60 in the meter but 40"));
  EXPECT_EQ(site.hour("p", "2026-03-02T05:00"), "6.000 measured meter") << "its values are primary";
}

}  // namespace
}  // namespace metergate::test
