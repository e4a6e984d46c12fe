#pragma once

#include <cstdint>
#include <string>

#include "drivers/link/clock.hpp"
#include "gateway/base/text.hpp"

namespace metergate::link {

enum class Direction : std::uint8_t { kSent, kReceived, kDiscarded, kFault };
inline constexpr Names<Direction, 4> kDirectionNames{{"sent", "received", "discarded", "fault"}};

struct TraceFrame {
  WallTime time;
  std::string bus;
  std::string meter;  // empty in a scan, and for bytes that nobody asked for
  int address = 0;
  Direction direction = Direction::kSent;
  std::string hex;  // "11 01 01 ** ** ** ** ** ** ** **": a password and its checksum are hidden
  std::string meaning;
};

class Tracer {
 public:
  virtual ~Tracer() = default;
  virtual bool wanted() const = 0;  // frames are put into words only while someone listens
  virtual void show(const TraceFrame& frame) = 0;
};

}  // namespace metergate::link
