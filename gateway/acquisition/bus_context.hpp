#pragma once

#include "drivers/link/clock.hpp"
#include "gateway/acquisition/observation.hpp"

namespace metergate::acquisition {

// What everything on one bus shares.
struct BusContext {
  const link::Clock& clock;
  TimeZone zone;
  Sink sink;
  bool time_trusted = false;

  Stamp stamp() const {
    return {std::chrono::floor<std::chrono::milliseconds>(clock.now()), clock.wall()};
  }
};

}  // namespace metergate::acquisition
