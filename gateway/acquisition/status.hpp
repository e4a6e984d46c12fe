#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "drivers/link/fault.hpp"
#include "gateway/acquisition/observation.hpp"
#include "gateway/base/text.hpp"

namespace metergate::acquisition {

enum class CatchUpState : std::uint8_t {
  kOff,      // the model has no profile, or none is wanted
  kWaiting,  // for the meter, its next record, or a trusted time
  kReading,
  kCaughtUp,
  kNoProfile,
};
inline constexpr Names<CatchUpState, 5> kCatchUpStateNames{
    {"off", "waiting", "reading", "caught-up", "no-profile"}};

struct CatchUpStatus {
  CatchUpState state = CatchUpState::kOff;
  std::size_t hours_left = 0;
  std::optional<Hour> until;  // the latest CaughtUp
  std::string problem;
};

struct MeterStatus {
  std::string name;
  std::string bus;
  int address = 0;
  bool online = false;
  std::string diagnosis;  // why it is not
  std::optional<std::string> serial;
  std::optional<Stamp> last_poll;
  std::uint64_t polls = 0;
  link::Counters traffic;
  std::optional<std::chrono::seconds> clock_drift;
  CatchUpStatus catch_up;
};

struct BusStatus {
  std::string name;
  std::string place;  // "/dev/ttyS1", "host:502"
  bool up = true;
  std::string diagnosis;
  bool scanning = false;
  std::uint64_t discarded_bytes = 0;  // noise, late replies and another master's traffic
  std::chrono::milliseconds busy{};   // time spent in exchanges since the bus was started
  std::vector<MeterStatus> meters;
};

}  // namespace metergate::acquisition
