#include "gateway/daemon/health.hpp"

#include <gmock/gmock.h>

namespace metergate::daemon {
namespace {

TEST(Health, NeedsEveryBusAndTheStore) {
  std::vector<acquisition::Heartbeat> buses{{"a", 1s}, {"b", 5s}};
  EXPECT_EQ(health_of(buses, {}).state, Health::kProgressing);
  EXPECT_EQ(health_of({}, {}).state, Health::kProgressing);
  EXPECT_EQ(health_of(buses, StoreFailure{"disk I/O error"}).state, Health::kStalled);
  buses[1].age = 31s;
  EXPECT_EQ(health_of(buses, {}), (Health{Health::kStalled, "bus b makes no progress"}));
}

TEST(Health, AFullDiskIsWaitedOutOnlyWhilePollingGoesOn) {
  const StoreFailure full{"database or disk is full", true};
  std::vector<acquisition::Heartbeat> buses{{"a", 1s}};
  EXPECT_EQ(health_of(buses, full).state, Health::kWaitingForSpace);
  buses[0].age = 1min;
  EXPECT_EQ(health_of(buses, full).state, Health::kStalled);
}

}  // namespace
}  // namespace metergate::daemon
