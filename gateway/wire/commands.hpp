#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "gateway/base/files.hpp"

namespace metergate::pb {
class Command;
}

namespace metergate::wire {

inline constexpr std::size_t kMostCommandBytes = kMiB;
inline constexpr std::size_t kMostOutcomeBytes = 16'000;

// Why no gateway should be given this command, if so. Both ends ask.
std::optional<std::string> flaw_of(const pb::Command& command);

}  // namespace metergate::wire
