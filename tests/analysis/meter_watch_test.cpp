#include "gateway/analysis/meter_watch.hpp"

#include <gmock/gmock.h>

#include "tests/support/scratch.hpp"

namespace metergate::analysis {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Watch : public testing::Test {
 protected:
  Watch() { all_phases(230, 4, 900); }

  void phase(std::size_t number, double volts, double amperes, double watts) {
    values.voltage_v[number - 1] = volts;
    values.current_a[number - 1] = amperes;
    values.power_w[number - 1] = watts;
  }
  void all_phases(double volts, double amperes, double watts) {
    for (const std::size_t number : {1U, 2U, 3U}) phase(number, volts, amperes, watts);
  }

  // The changes over some polls: "+open-ct" opens, "-open-ct" clears.
  std::string polls(int count, std::chrono::seconds apart = 60s) {
    std::vector<std::string> changes;
    for (int done = 0; done < count; ++done) {
      now += apart;
      if (counts) kwh += 2.7 * static_cast<double>(apart.count()) / 3600;
      Poll poll{now, values};
      poll.registers[Channel::kActiveImport] = static_cast<MicroWh>(static_cast<float>(kwh) * 1e9);
      for (const auto& finding : watch.observe(poll)) {
        changes.push_back((finding.to ? "-" : "+") + std::string(kKindNames(finding.kind)));
        last = finding;
      }
    }
    return join(changes, " ");
  }

  MeterWatch watch{{.step = {.least = kMicroWhPerWh}}};
  Instantaneous values;
  Instant now = test::at("2026-03-02T10:00");
  double kwh = 5000;
  bool counts = true;
  Finding last;
};

TEST_F(Watch, AConditionOpensOnceAndClearsWithItsTrueTimes) {
  EXPECT_EQ(polls(10), "");
  phase(2, 230, 4, -900);
  EXPECT_EQ(polls(2), "");
  EXPECT_EQ(polls(50), "+reversed-ct");
  EXPECT_THAT(last.detail, HasSubstr("L2 (230.0 V, 4.00 A, -900 W)"));
  phase(2, 230, 4, 900);
  EXPECT_EQ(polls(10), "-reversed-ct");
  EXPECT_EQ(last.from, test::at("2026-03-02T10:11"));
  EXPECT_EQ(last.to, test::at("2026-03-02T11:03"));
}

TEST_F(Watch, AnIdleNightClearsNoCtFault) {
  phase(1, 230, 0, 0);
  phase(2, 230, 4, -900);
  EXPECT_EQ(polls(5), "+open-ct +reversed-ct");
  all_phases(230, 0, 0);
  EXPECT_EQ(polls(100), "");
  all_phases(230, 4, 900);
  EXPECT_EQ(polls(5), "-open-ct -reversed-ct");
}

TEST_F(Watch, ALostPhaseIsToldByWhetherCurrentFlows) {
  phase(3, 0, 0, 0);
  EXPECT_EQ(polls(9), "+lost-phase");
  phase(3, 0, 4, 0);
  EXPECT_EQ(polls(9), "+current-without-voltage -lost-phase");
  phase(3, 0, 0, 0);
  EXPECT_EQ(polls(9), "");
  phase(3, 230, 4, 900);
  EXPECT_EQ(polls(9), "-current-without-voltage");
}

TEST_F(Watch, ASecondPhaseRenewsTheFinding) {
  phase(1, 230, 4, -900);
  polls(3);
  phase(3, 230, 4, -900);
  EXPECT_EQ(polls(3), "-reversed-ct +reversed-ct");
  EXPECT_THAT(last.detail, HasSubstr(") and L3 ("));
}

TEST_F(Watch, AnOutageIsNotThreeLostPhases) {
  all_phases(0, 0, 0);
  EXPECT_EQ(polls(9), "+supply-outage");
  all_phases(230, 4, 900);
  EXPECT_EQ(polls(9), "-supply-outage");
}

TEST_F(Watch, AVoltageAtTheLimitDoesNotFlap) {
  std::string changes;
  for (int round = 0; round < 10; ++round) {
    phase(1, round % 2 == 0 ? 253.5 : 252.5, 4, 900);
    changes += polls(5);
  }
  EXPECT_EQ(changes, "+voltage-out-of-range");
  EXPECT_THAT(last.detail, HasSubstr("220 or 230 V"));
  phase(1, 203, 4, 900);
  EXPECT_EQ(polls(5), "-voltage-out-of-range");
  watch = MeterWatch({.wiring = {.nominal_v = 230}});
  EXPECT_EQ(polls(5), "+voltage-out-of-range");
}

TEST_F(Watch, ADeepSagIsNotAnotherStandard) {
  polls(1);
  all_phases(125, 4, 450);
  EXPECT_EQ(polls(5), "+voltage-out-of-range");
}

TEST_F(Watch, OrdinarySitesRaiseNothing) {
  all_phases(57.7, 1, 50);
  EXPECT_EQ(polls(9), "");

  watch = MeterWatch();
  all_phases(230, 0, 0);
  phase(1, 230, 10, 2200);
  EXPECT_EQ(polls(9), "");
  phase(2, 230, 10, -100);  // nearly all reactive
  phase(3, 230, 1, 200);
  EXPECT_EQ(polls(9), "");

  watch = MeterWatch({.wiring = {.may_export = true}});
  all_phases(230, 4, -900);
  EXPECT_EQ(polls(9), "");

  watch = MeterWatch();
  all_phases(0, 0, 0);
  phase(1, 230, 4, 900);
  values.phases = 1;
  EXPECT_EQ(polls(9), "");

  values = {};
  EXPECT_EQ(polls(9), "");
}

TEST_F(Watch, ARegisterIsStuckOnlyUnderLoad) {
  polls(3);
  counts = false;
  all_phases(230, 0, 0);
  EXPECT_EQ(polls(100), "");
  all_phases(230, 4, 900);
  EXPECT_EQ(polls(4), "+stuck-register");
  EXPECT_EQ(polls(100), "");
  counts = true;
  EXPECT_EQ(polls(1), "-stuck-register");
}

TEST_F(Watch, ACoarseFloatIsNotStuckUntilItMissesSeveralSteps) {
  kwh = 9'000'000;  // steps of 1 kWh
  EXPECT_EQ(polls(2000), "");
  counts = false;
  EXPECT_EQ(polls(130), "+stuck-register");
}

TEST_F(Watch, ASilenceWithNoUseWasAnOutage) {
  polls(3);
  EXPECT_EQ(polls(1, 5h), "");
  EXPECT_EQ(polls(3), "");
  const Instant from = now;
  counts = false;
  EXPECT_EQ(polls(1, 5h), "");
  counts = true;
  EXPECT_EQ(polls(3), "-supply-outage");
  EXPECT_EQ(last.from, from);
  EXPECT_EQ(last.to, from + 5h);
}

TEST_F(Watch, HourlyPollsTellAStuckRegisterFromAnOutage) {
  polls(3, 1h);
  counts = false;
  EXPECT_EQ(polls(3, 1h), "+stuck-register");
  counts = true;
  EXPECT_EQ(polls(3, 1h), "-stuck-register");
}

TEST_F(Watch, AfterARestartOpenConditionsAreClearedAndNotRepeated) {
  const Instant before = now - 24h;
  for (const Kind kind : {Kind::kOpenCt, Kind::kReversedCt, Kind::kStuckRegister, Kind::kSpike}) {
    watch.resume(kind, before);
  }
  phase(2, 230, 4, -900);
  EXPECT_EQ(polls(9), "-stuck-register -open-ct");
  phase(2, 230, 4, 900);
  EXPECT_EQ(polls(9), "-reversed-ct");
  EXPECT_EQ(last.from, before);
}

TEST_F(Watch, OnePollGivesAVerdictOnEachPhase) {
  using enum PhaseVerdict;
  phase(1, 230, 0, 0);
  phase(2, 230, 4, -900);
  EXPECT_THAT(judge_wiring(values), ElementsAre(kOpenCt, kReversedCt, kOk));
  EXPECT_THAT(judge_wiring(values, {.may_export = true, .uneven_load = true}),
              ElementsAre(kIdle, kOk, kOk));
  phase(1, 0, 0, 0);
  phase(2, 0, 4, 0);
  phase(3, 260, 4, 900);
  EXPECT_THAT(judge_wiring(values), ElementsAre(kNoVoltage, kCurrentWithoutVoltage, kHighVoltage));
  phase(1, 190, 4, 700);
  values.phases = 1;
  EXPECT_THAT(judge_wiring(values), ElementsAre(kLowVoltage, kUnknown, kUnknown));
}

}  // namespace
}  // namespace metergate::analysis
