#pragma once

#include <chrono>

#include "gateway/base/time.hpp"

namespace metergate::link {

using Duration = std::chrono::microseconds;
using Uptime = std::chrono::microseconds;  // since boot; never steps, and counts through a suspend
using WallTime = std::chrono::sys_time<std::chrono::milliseconds>;

inline constexpr Uptime kNever = Uptime::max();

class Clock {
 public:
  virtual ~Clock() = default;
  virtual Uptime now() const = 0;
  virtual WallTime wall() const = 0;

  Instant instant() const { return std::chrono::floor<std::chrono::seconds>(wall()); }
};

// CLOCK_BOOTTIME and CLOCK_REALTIME.
const Clock& system_clock();

}  // namespace metergate::link
