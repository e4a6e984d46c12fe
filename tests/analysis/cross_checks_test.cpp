#include "gateway/analysis/cross_checks.hpp"

#include <gmock/gmock.h>

#include "tests/support/scratch.hpp"

namespace metergate::analysis {
namespace {

using testing::HasSubstr;

class CrossChecks : public testing::Test {
 protected:
  using Values = std::vector<std::optional<Wh>>;

  Hour start = test::hour("2026-03-02");
  HourRange range{start, start + 4h};
  Values whole{25'000, 25'000, 25'000, 25'000};
};

TEST_F(CrossChecks, EachRunAboveMaximumPowerIsOneFinding) {
  const Values values{150'000, 151'000, 180'500, {}, 10, 150'001};
  const auto findings = above_max_power({start, values}, 150'000);
  ASSERT_EQ(findings.size(), 2U);
  EXPECT_EQ(findings[0].from, start + 1h);
  EXPECT_EQ(findings[0].to, start + 3h);
  EXPECT_THAT(findings[0].detail, HasSubstr("180.5 kW, above the maximum of 150 kW"));
  EXPECT_EQ(findings[1].to, std::nullopt);
}

TEST_F(CrossChecks, AWholeProfileMustAddUpToTheRegister) {
  EXPECT_FALSE(compare_with_register({start, whole}, range, 100'600, {5, 100}).finding);
  EXPECT_THAT(compare_with_register({start, whole}, range, 100'700, {5, 100}).finding->detail,
              HasSubstr("100.000 kWh against 100.700 kWh (-0.7%)"));
  EXPECT_TRUE(compare_with_register({start, whole}, range, 0, {5, 100}).finding);
  whole[1].reset();
  EXPECT_FALSE(compare_with_register({start, whole}, range, 100'700, {5, 100}).decided);
}

TEST_F(CrossChecks, MetersAreComparedOverTheHoursThatBothMeasured) {
  const auto compare = [&](const Values& billing) {
    return compare_with_control({start, billing}, {start, whole}, range, {20});
  };
  EXPECT_TRUE(compare({25'400, {}, 25'500}).decided);
  EXPECT_FALSE(compare({25'400, {}, 25'500}).finding);
  EXPECT_EQ(compare({16'000, {}, 17'000}).finding->kind, Kind::kControlMismatch);
  EXPECT_FALSE(compare({16'000}).decided);
}

TEST_F(CrossChecks, LossesExcuseFeedersThatFallShortButNotOnesThatExceed) {
  const auto balance = [&](Wh second) {
    const Values one(4, 15'000);
    const Values other(4, second);
    const std::array feeders{HourSeries{start, one}, HourSeries{start, other}};
    return check_balance({start, whole}, feeders, range, {10}, 30).finding;
  };
  EXPECT_FALSE(balance(9'000));
  EXPECT_THAT(balance(8'900)->detail, HasSubstr("unmetered load"));
  EXPECT_THAT(balance(10'500)->detail, HasSubstr("(+2.0%). Check the inlet"));
}

}  // namespace
}  // namespace metergate::analysis
