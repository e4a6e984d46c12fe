#pragma once

#include <string>

#include "drivers/link/clock.hpp"

namespace metergate::service {

// The gateway's clocks, and what the kernel thinks of them.
class Clock : public link::Clock {
 public:
  virtual bool synchronised() const = 0;
  virtual std::string boot_id() const = 0;
};

const Clock& system_clock();

}  // namespace metergate::service
