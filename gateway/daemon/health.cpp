#include "gateway/daemon/health.hpp"

#include <fmt/format.h>

namespace metergate::daemon {

Health health_of(std::span<const acquisition::Heartbeat> buses,
                 const std::optional<StoreFailure>& store) {
  constexpr std::chrono::seconds kLongestStep(30);
  for (const acquisition::Heartbeat& beat : buses) {
    if (beat.age > kLongestStep) {
      return {Health::kStalled, fmt::format("bus {} makes no progress", beat.bus)};
    }
  }
  if (!store) return {Health::kProgressing, "polling and storing"};
  return {store->disk_full ? Health::kWaitingForSpace : Health::kStalled,
          "readings wait in memory: " + store->cause};
}

}  // namespace metergate::daemon
