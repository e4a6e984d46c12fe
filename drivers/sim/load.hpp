#pragma once

#include <filesystem>
#include <functional>

#include "drivers/sim/types.hpp"
#include "gateway/base/units.hpp"

namespace metergate::sim {

// Active power over time, as the meter shows it. Copies share their data.
class Load {
 public:
  static constexpr Watts kLargest = 3'000'000;  // keeps every integral within 64 bits

  Load() : Load(constant(0)) {}
  static Load constant(Watts power);

  // An office: busy on weekdays by day, quiet otherwise, and no two half-hours alike.
  static Load generated(Watts mean, std::uint32_t seed = 1, std::chrono::minutes utc_offset = 3h);

  // A `start,kwh` file. A missing value is no use, and so is all time outside the file, unless
  // `repeat` lays its whole weeks end to end for ever. Throws InputError.
  static Load from_csv(const std::filesystem::path& file, const TimeZone& zone,
                       bool repeat = false);

  MicroWh integral(Time time) const { return integral_(time); }  // from an arbitrary origin
  MicroWh energy(Time from, Time to) const { return integral(to) - integral(from); }
  double watts(Time time) const;

 private:
  explicit Load(std::function<MicroWh(Time)> integral) : integral_(std::move(integral)) {}

  std::function<MicroWh(Time)> integral_;
};

// The quotient rounded down, and the remainder that goes with it, also below zero.
inline std::int64_t floor_mod(std::int64_t a, std::int64_t b) { return (a % b + b) % b; }
inline std::int64_t floor_div(std::int64_t a, std::int64_t b) { return (a - floor_mod(a, b)) / b; }

}  // namespace metergate::sim
