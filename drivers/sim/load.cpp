#include "drivers/sim/load.hpp"

#include <array>

namespace metergate::sim {
namespace {

constexpr Time kOrigin = std::chrono::sys_days(std::chrono::year(2024) / 1 / 1);  // a Monday
constexpr std::int64_t kHalfHourUs = Duration(30min).count();
constexpr std::size_t kHalfHoursInWeek = std::size_t{7} * 48;

// The office's use from the start of the week to each half-hour, in relative units.
constexpr auto kWeekSoFar = [] {
  constexpr std::array kWorkingDay{60,  58,  57,  57,  58,  64,  80,  115, 150, 168, 175, 176,
                                   162, 170, 174, 168, 155, 135, 110, 92,  80,  72,  66,  62};
  std::array<std::int64_t, kHalfHoursInWeek + 1> sums{};
  for (std::size_t slot = 0; slot < kHalfHoursInWeek; ++slot) {
    const int working = kWorkingDay[slot % 48 / 2];
    sums[slot + 1] = sums[slot] + (slot / 48 < 5 ? working : 50 + working / 7);
  }
  return sums;
}();

std::uint64_t scrambled(std::uint64_t value) {
  for (int round = 0; round < 3; ++round) value = (value ^ value >> 31) * 0x9E3779B97F4A7C15 + 1;
  return value >> 32;
}

// The noise is laid on the integral, so any moment's register needs no sum over the past. It is
// smaller than the quietest half-hour, so the register never falls.
MicroWh office_integral(std::int64_t slot, MicroWh unit, std::uint32_t seed) {
  constexpr auto kSlots = static_cast<std::int64_t>(kHalfHoursInWeek);
  const std::int64_t units = floor_div(slot, kSlots) * kWeekSoFar.back() +
                             kWeekSoFar[static_cast<std::size_t>(floor_mod(slot, kSlots))];
  const auto noise = scrambled(static_cast<std::uint64_t>(slot) + (std::uint64_t{seed} << 32));
  return units * unit + static_cast<MicroWh>(noise % 1000) * unit / 64;
}

// whole x part / of, rounded down, where the product may not fit in 64 bits.
MicroWh part_of(MicroWh whole, std::int64_t part, std::int64_t of) {
  return whole / of * part + whole % of * part / of;
}

}  // namespace

Load Load::constant(Watts power) {
  return Load([power](Time time) {
    const std::int64_t us = (time - kOrigin).count();
    return floor_div(us, 3600) * power + floor_mod(us, 3600) * power / 3600;
  });
}

Load Load::generated(Watts mean, std::uint32_t seed, std::chrono::minutes utc_offset) {
  const MicroWh unit = mean * 168 * kMicroWhPerWh / kWeekSoFar.back();
  return Load([=](Time time) {
    const std::int64_t us = (time + utc_offset - kOrigin).count();
    const std::int64_t slot = floor_div(us, kHalfHourUs);
    const MicroWh before = office_integral(slot, unit, seed);
    const MicroWh after = office_integral(slot + 1, unit, seed);
    return before + part_of(after - before, floor_mod(us, kHalfHourUs), kHalfHourUs);
  });
}

double Load::watts(Time time) const {
  const auto second = std::chrono::floor<std::chrono::seconds>(time);
  return static_cast<double>(energy(second, second + 3600ms / 4)) * 4 / 1000;
}

}  // namespace metergate::sim
