#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "drivers/meter/register_map.hpp"
#include "gateway/base/time.hpp"

// From registers to values. What a meter sends for "not available" gives nothing: all ones, the
// ends of the signed range, NaN, infinity, and the model's own sentinels.
namespace metergate::modbus {

using WordView = std::span<const std::uint16_t>;
using Sentinels = std::span<const std::uint64_t>;

std::optional<double> decode_number(const meter::Number& number, WordView words,
                                    Sentinels sentinels);

// Exact for integers. A negative register, or one too large to hold, gives nothing.
std::optional<MicroWh> decode_energy(const meter::Field& field, WordView words,
                                     Sentinels sentinels);

std::optional<double> decode_measure(const meter::Field& field, WordView words,
                                     Sentinels sentinels);

// Zero and blanks name nothing.
std::optional<std::string> decode_label(const meter::Label& label, WordView words,
                                        Sentinels sentinels);

std::optional<LocalTime> decode_clock(meter::ClockFormat format, WordView words);

// "U1 230.2 V", for a trace.
std::string describe(const meter::Field& field, WordView words, Sentinels sentinels);

}  // namespace metergate::modbus
