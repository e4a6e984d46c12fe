#include "gateway/metering/apportion.hpp"

#include <gmock/gmock.h>

#include <numeric>
#include <random>

namespace metergate::metering {
namespace {

using testing::ElementsAre;

TEST(Apportion, RoundsTheRunningSum) {
  EXPECT_THAT(apportion(100'000, std::vector<Wh>{10, 20, 30}), ElementsAre(16'667, 33'333, 50'000));
  EXPECT_THAT(apportion(1, std::vector<Wh>{1, 1}), ElementsAre(1, 0));
  EXPECT_THAT(apportion(10, std::vector<Wh>{0, 0, 0}), ElementsAre(3, 4, 3));
}

TEST(Apportion, SharesAlwaysAddUpAndNoneIsNegative) {
  std::mt19937_64 random(442);
  for (int round = 0; round < 500; ++round) {
    std::vector<Wh> weights(1 + static_cast<std::size_t>(random() % 100));
    for (Wh& weight : weights) weight = static_cast<Wh>(random() >> (20 + random() % 44));
    const auto total = static_cast<Wh>(random() >> (10 + random() % 54));
    const auto shares = apportion(total, weights);
    ASSERT_EQ(std::accumulate(shares.begin(), shares.end(), Wh{0}), total);
    ASSERT_THAT(shares, testing::Each(testing::Ge(0)));
  }
}

}  // namespace
}  // namespace metergate::metering
