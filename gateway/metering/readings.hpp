#pragma once

#include <cstdint>
#include <string>

#include "gateway/base/time.hpp"
#include "gateway/base/units.hpp"
#include "gateway/metering/hour.hpp"

// What meters and files said, before any ratio or judgement.
namespace metergate::metering {

// The energy of one slot of a load profile. It lies within one hour.
struct Interval {
  Instant start;
  std::chrono::minutes length{};
  Energies energy;
  Marks marks = 0;       // kMarkClockChanged, kMarkNoSupply
  bool primary = false;  // the ratios are already in it, as in an 80020 file

  Instant end() const { return start + length; }
  bool operator==(const Interval&) const = default;
};

// The cumulative registers at one moment.
struct RegisterReading {
  Instant time;
  Energies energy;
  std::string zone;  // the register of one zone of the day; empty for the total
  Marks marks = 0;   // of the interval that a meter's stored snapshot ends

  bool operator==(const RegisterReading&) const = default;
};

}  // namespace metergate::metering
