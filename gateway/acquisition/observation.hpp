#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "drivers/link/clock.hpp"
#include "drivers/meter/values.hpp"
#include "gateway/base/time.hpp"
#include "gateway/base/units.hpp"
#include "gateway/metering/readings.hpp"

// What the buses report. Values are as the meter shows them: no ratio is applied here.
namespace metergate::acquisition {

// One moment by both of the gateway's clocks.
struct Stamp {
  std::chrono::milliseconds uptime{};  // CLOCK_BOOTTIME
  link::WallTime wall;                 // wrong until the gateway's time is trusted

  Instant instant() const { return std::chrono::floor<std::chrono::seconds>(wall); }
};

struct Poll {
  std::string meter;
  Stamp time;                         // when the energy registers were read
  bool at_boundary = false;           // the poll that an hour's start calls for
  std::optional<std::string> serial;  // never that of an earlier meter; nothing when in doubt
  Energies energy;
  std::vector<Energies> tariffs;  // tariff 1 first; empty if the meter has none
  Instantaneous instantaneous;
  meter::StoredRatios ratios;  // as last read, with the serial number
};

// Sent when a meter's state is first known after its bus starts, and on every change of it.
struct MeterHealth {
  std::string meter;
  Stamp time;
  bool online = false;
  std::string diagnosis;  // empty when online
};

// The same for a port: it is down while it cannot be opened.
struct BusHealth {
  std::string bus;
  Stamp time;
  bool up = false;
  std::string diagnosis;
};

// Part of a stored profile, in UTC and oldest first. Parts come newest first, and a record may
// come twice. Store the data and `tried` in one transaction.
struct ProfileData {
  std::string meter;
  std::optional<std::string> serial;
  std::vector<metering::Interval> intervals;        // Mercury
  std::vector<metering::RegisterReading> readings;  // ABB's log; Mercury's day and month starts
  HourRange tried;  // now read, or known to be absent or beyond the meter's depth; may be empty
};

// Every hour from `since` up to `until` has had its try.
struct CaughtUp {
  std::string meter;
  Hour until;
};

// This meter's profile cannot be used, so nothing should wait for it. It is asked again, daily at
// least, and when the meter is replaced; a later CaughtUp ends this state.
struct NoProfile {
  std::string meter;
  std::string reason;
};

// Measured hourly while the gateway's time is trusted.
struct ClockDrift {
  std::string meter;
  Stamp time;
  std::chrono::seconds drift{};  // positive when the meter is ahead
};

// The gateway moved a meter's clock, or was refused.
struct ClockCorrection {
  std::string meter;
  Stamp time;
  std::chrono::seconds drift{};  // before it
  std::chrono::seconds moved{};  // negative when set back; zero when refused
  std::string refusal;           // empty when it was done
};

using Observation = std::variant<Poll, MeterHealth, BusHealth, ProfileData, CaughtUp, NoProfile,
                                 ClockDrift, ClockCorrection>;
using Sink = std::function<void(Observation)>;

// What to read back from a meter's stored profile.
struct History {
  std::optional<Hour> since;     // nothing: no catch-up
  std::vector<HourRange> tried;  // from earlier ProfileData, in any order; they may overlap
};

}  // namespace metergate::acquisition
