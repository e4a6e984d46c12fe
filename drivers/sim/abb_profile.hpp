#pragma once

#include "drivers/sim/profile_grid.hpp"

namespace metergate::sim {

// ABB's six bytes, from the year down to the second.
Bytes abb_time(ClockTime time);
std::optional<ClockTime> parse_abb_time(ByteView bytes);

// The load profile of an ABB A43 or A44: snapshots of a register, read through a window of 15.
// Channels 1 to 4 hold the four energies.
class AbbProfile {
 public:
  explicit AbbProfile(const Meter& meter) : meter_(meter) {}

  // How long the reply is held. Nothing if the meter refuses the write.
  std::optional<Duration> write(int address, ByteView data, Time now);

  // Runs of registers, each with its first address, that a read of this range may touch.
  std::vector<std::pair<int, Bytes>> registers(int first, int last, Time now) const;

 private:
  ProfileGrid grid(Time now) const;
  Duration search(Time now);
  std::vector<std::int64_t> window(const ProfileGrid& grid) const;
  Bytes entry(const ProfileGrid& grid, std::int64_t interval) const;
  Bytes description(const ProfileGrid& grid) const;

  const Meter& meter_;
  int channel_ = 1;
  int configured_channel_ = 1;
  bool forwards_ = false;
  std::optional<ClockTime> start_;
  std::optional<std::int64_t> cursor_;  // nothing before a search, and past the end
  std::int64_t oldest_ = 0;
};

}  // namespace metergate::sim
