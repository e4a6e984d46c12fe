#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "drivers/link/bus_settings.hpp"
#include "drivers/link/bytes.hpp"
#include "drivers/link/clock.hpp"

namespace metergate::link {

enum class Arrival : std::uint8_t {
  kBytes,
  kSilence,  // the deadline passed
  kLost,     // the adapter or the peer has gone
  kStopped,  // the program wants the bus back
};

// Carries bytes, and knows nothing of frames.
class Port {
 public:
  virtual ~Port() = default;

  // Opens the port, or changes the speed of an open one. Gives the problem in plain words, if any.
  virtual std::optional<std::string> open(Speed speed) = 0;
  virtual void close() = 0;

  virtual bool write(ByteView bytes) = 0;  // false if the port is lost
  // Waits for bytes and appends them. With a deadline in the past it takes what is there.
  virtual Arrival read(Bytes& into, Uptime deadline) = 0;
};

}  // namespace metergate::link
