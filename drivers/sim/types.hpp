#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

#include "gateway/base/time.hpp"

namespace metergate::sim {

using Bytes = std::vector<std::uint8_t>;
using Duration = std::chrono::microseconds;
using Time = std::chrono::sys_time<Duration>;         // an Instant or an Hour converts to it
using ClockTime = std::chrono::local_time<Duration>;  // what a meter's own clock shows

}  // namespace metergate::sim
