#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "gateway/acquisition/acquisition.hpp"

namespace metergate::daemon {

// Why the latest round did not reach the store.
struct StoreFailure {
  std::string cause;
  bool disk_full = false;
};

// Whether the daemon does its work. Silent meters, a lost port or a lost link do not count against
// it: a restart would mend none of them.
struct Health {
  enum State : std::uint8_t {
    kProgressing,
    // A restart frees no space, and would lose the readings that wait in memory.
    kWaitingForSpace,
    kStalled,
  };

  State state = kProgressing;
  std::string status;

  bool operator==(const Health&) const = default;
};

Health health_of(std::span<const acquisition::Heartbeat> buses,
                 const std::optional<StoreFailure>& store);

}  // namespace metergate::daemon
