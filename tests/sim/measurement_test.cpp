#include <gmock/gmock.h>

#include "tests/sim/master.hpp"

namespace metergate::sim {
namespace {

using testing::HasSubstr;

Time monday() { return at("2026-03-02"); }

TEST(Load, AGeneratedOneKeepsItsMeanAndHasDaysAndWeeks) {
  const Load load = Load::generated(10'000, 7);
  const auto kwh = [&](Duration from, Duration length) {
    return static_cast<double>(load.energy(monday() + from, monday() + from + length)) / 1e9;
  };
  EXPECT_NEAR(kwh(0h, 168h), 1680, 1);
  EXPECT_GT(kwh(11h, 1h), 2 * kwh(3h, 1h));
  EXPECT_GT(kwh(0h, 24h), 1.5 * kwh(144h, 24h));
  EXPECT_NE(kwh(11h, 1h), kwh(179h, 1h));
  EXPECT_NEAR(load.watts(monday() + 11h), kwh(11h, 30min) * 2000, 0.01);
  for (Duration from{}; from < 168h; from += 7min) ASSERT_GT(kwh(from, 7min), 0);
}

TEST(Load, TheLargestFitsFromTheFirstYearToTheLast) {
  for (const Load& load : {Load::constant(Load::kLargest), Load::generated(Load::kLargest)}) {
    const auto hours = static_cast<double>((kEndOfTime - kFirstHour).count());
    EXPECT_NEAR(static_cast<double>(load.energy(kFirstHour, kEndOfTime)) / hours / 3e12, 1, 1e-3);
  }
}

TEST(Load, AFileIsIntegratedExactly) {
  const test::Scratch scratch;
  const auto file = scratch.write(
      "load.csv", "start,kwh\n2026-03-02T00:00,1.5\n2026-03-02T00:30,\n2026-03-02T01:30,0.25\n");
  const Load once = Load::from_csv(file, TimeZone::moscow());
  EXPECT_EQ(once.energy(monday() - 24h, monday() + 10min), 500'000'000);
  EXPECT_EQ(once.energy(monday() + 30min, monday() + 90min), 0);
  EXPECT_EQ(once.energy(monday(), monday() + 24h), 1'750'000'000);
  EXPECT_EQ(Load::from_csv(file, TimeZone::moscow(), true).energy(monday() - 2h, monday() + 2h),
            3'500'000'000);

  const auto saved = scratch.write(
      "excel.csv", "\xEF\xBB\xBFShop\r\nkWh;START\r\n1,5;\"2026-03-02T00:00\"\r\n;\r\n");
  EXPECT_EQ(Load::from_csv(saved, TimeZone::moscow()).energy(monday(), monday() + 1h),
            1'500'000'000);
}

TEST(Load, ABadFileNamesItsLine) {
  const test::Scratch scratch;
  for (const char* row :
       {"2026-03-02T01:00,-1", "2026-03-02T01:00,1,5", "soon,1", "2026-03-02,2"}) {
    const auto file = scratch.write("bad.csv", fmt::format("start,kwh\n2026-03-02,1\n{}\n", row));
    EXPECT_THAT(test::refusal([&] { Load::from_csv(file, TimeZone::moscow()); }),
                HasSubstr("bad.csv:3: "));
  }
}

class Measurement : public testing::Test {
 protected:
  Wh counted_in_two_hours(std::string_view fault, Channel channel = Channel::kActiveImport) {
    inject(*meter, fault, monday() + 1h);
    return meter->true_register(monday() + 2h, channel) / kMicroWhPerWh;
  }
  PhaseValues second_phase() { return meter->phases(monday() + 90min)[1]; }

  std::unique_ptr<Meter> meter =
      Meter::make({.since = monday(), .registers = {}, .load = Load::constant(1200)});
};

TEST_F(Measurement, ALostPhaseHasCurrentButCountsNothing) {
  EXPECT_EQ(counted_in_two_hours("lost-phase phase=2"), 1200 + 804);
  EXPECT_EQ(second_phase().volts, 0);
  EXPECT_NEAR(second_phase().amperes, 1.818, 0.001);
}

TEST_F(Measurement, AnOpenCtHasVoltageOnly) {
  EXPECT_EQ(counted_in_two_hours("open-ct phase=2"), 1200 + 804);
  EXPECT_EQ(second_phase().volts, 229.4);
  EXPECT_EQ(second_phase().amperes, 0);
}

TEST_F(Measurement, AReversedCtSubtractsItsPhase) {
  EXPECT_EQ(counted_in_two_hours("reversed-ct phase=2"), 1200 + 408);
  EXPECT_NEAR(second_phase().watts, -396, 0.01);
}

TEST_F(Measurement, ThreeReversedCtsCountExport) {
  EXPECT_EQ(counted_in_two_hours("reversed-ct", Channel::kActiveExport), 1200);
}

TEST_F(Measurement, AStuckRegisterMissesRealUse) {
  EXPECT_EQ(counted_in_two_hours("stuck-register for=30m"), 1800);
  EXPECT_EQ(meter->true_energy(monday(), monday() + 2h), 2400 * kMicroWhPerWh);
}

TEST_F(Measurement, AStepBackLosesFiveMinutes) {
  EXPECT_EQ(counted_in_two_hours("step-back"), 2300);
}

TEST_F(Measurement, AReplacementStartsAnew) {
  EXPECT_EQ(counted_in_two_hours("replacement"), 1200);
  EXPECT_EQ(meter->serial(monday()), 21000001U);
  EXPECT_EQ(meter->serial(monday() + 1h), 21000002U);
}

TEST_F(Measurement, ClearingAFaultLeavesThePast) {
  inject(*meter, "supply-loss", monday());
  meter->clear(monday() + 1h);
  EXPECT_EQ(meter->true_register(monday() + 2h), 1200 * kMicroWhPerWh);
}

TEST_F(Measurement, AMistakenFaultIsExplained) {
  const auto refused = [&](const char* text) {
    return test::refusal([&] { inject(*meter, text, monday()); });
  };
  EXPECT_THAT(refused("silense"), HasSubstr("silence"));
  EXPECT_THAT(refused("silence for=10"), HasSubstr("length of time"));
  EXPECT_THAT(refused("silence until=-1h"), HasSubstr("before it begins"));
  EXPECT_THAT(refused("open-ct phase=4"), HasSubstr("1 to 3"));
  EXPECT_THAT(refused("open-ct count=4"), HasSubstr("goes by time"));
  EXPECT_THAT(refused("echo"), HasSubstr("fault of a bus"));
}

}  // namespace
}  // namespace metergate::sim
