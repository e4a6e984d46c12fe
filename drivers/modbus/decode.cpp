#include "drivers/modbus/decode.hpp"

#include <fmt/core.h>

#include <bit>
#include <cmath>
#include <limits>

#include "drivers/meter/driver.hpp"

namespace metergate::modbus {
namespace {

using meter::Quantity;
using meter::ValueType;

bool is_signed(ValueType type) {
  return type == ValueType::kS16 || type == ValueType::kS32 || type == ValueType::kS64;
}

std::optional<std::uint64_t> raw_value(const meter::Number& number, WordView words,
                                       Sentinels sentinels) {
  const bool high_first = number.order == meter::WordOrder::kHighFirst;
  std::uint64_t raw = 0;
  for (std::size_t i = 0; i < words.size(); ++i) {
    raw = raw << 16 | words[high_first ? i : words.size() - 1 - i];
  }
  const std::uint64_t ones = ~std::uint64_t{0} >> (64 - 16 * words.size());
  const bool highest = raw == ones >> 1 && number.type != ValueType::kU16;
  const bool lowest = raw == (ones >> 1) + 1 && is_signed(number.type);
  if (raw == ones || highest || lowest || std::ranges::find(sentinels, raw) != sentinels.end()) {
    return std::nullopt;
  }
  return raw;
}

std::int64_t sign_extended(std::uint64_t raw, std::size_t words) {
  const std::size_t spare = 64 - 16 * words;
  return static_cast<std::int64_t>(raw << spare) >> spare;
}

}  // namespace

std::optional<double> decode_number(const meter::Number& number, WordView words,
                                    Sentinels sentinels) {
  const auto raw = raw_value(number, words, sentinels);
  if (!raw) return std::nullopt;
  if (is_signed(number.type)) return static_cast<double>(sign_extended(*raw, words.size()));
  if (number.type != ValueType::kF32) return static_cast<double>(*raw);
  const auto value = std::bit_cast<float>(static_cast<std::uint32_t>(*raw));
  return std::isfinite(value) ? std::optional<double>(value) : std::nullopt;
}

std::optional<MicroWh> decode_energy(const meter::Field& field, WordView words,
                                     Sentinels sentinels) {
  const MicroWh most_counts = std::numeric_limits<MicroWh>::max() / field.energy_scale;
  const auto value = decode_number(field.number, words, sentinels);
  if (!value || *value < 0 || *value >= static_cast<double>(most_counts) * 0.99)
    return std::nullopt;
  if (field.number.type == ValueType::kF32) {
    return std::llround(*value * static_cast<double>(field.energy_scale));
  }
  return static_cast<MicroWh>(*raw_value(field.number, words, sentinels)) * field.energy_scale;
}

std::optional<double> decode_measure(const meter::Field& field, WordView words,
                                     Sentinels sentinels) {
  const auto counts = decode_number(field.number, words, sentinels);
  if (!counts) return std::nullopt;
  // Dividing by 10 gives the double nearest to 230.1, which multiplying by 0.1 does not.
  const double divisor = std::round(1 / field.scale);
  const bool decimal = std::abs(divisor * field.scale - 1) < 1e-12;
  const double value = decimal ? *counts / divisor : *counts * field.scale;
  if (!std::isfinite(value)) return std::nullopt;
  if (field.folded && std::abs(value) > 1) return std::copysign(2, value) - value;
  return value;
}

std::optional<std::string> decode_label(const meter::Label& label, WordView words,
                                        Sentinels sentinels) {
  if (!label.text) {
    const auto raw = raw_value(label.number, words, sentinels);
    return raw && *raw != 0 ? std::optional(std::to_string(*raw)) : std::nullopt;
  }
  std::string text;
  for (const std::uint16_t word : words) {
    for (const int byte : {word >> 8, word & 0xFF}) {
      if (byte >= ' ' && byte <= '~') text += static_cast<char>(byte);
    }
  }
  const std::string_view trimmed = trim(text);
  return trimmed.empty() ? std::nullopt : std::optional(std::string(trimmed));
}

std::optional<LocalTime> decode_clock(meter::ClockFormat format, WordView words) {
  if (format == meter::ClockFormat::kAbb) {
    if (words[0] >> 8 > 99) return std::nullopt;
    return meter::civil_time(2000 + (words[0] >> 8), words[0] & 0xFF, words[1] >> 8,
                             words[1] & 0xFF, words[2] >> 8, words[2] & 0xFF);
  }
  return meter::civil_time(2000 + (words[0] & 0x7F), words[1] >> 8 & 0x0F, words[1] & 0x1F,
                           words[2] >> 8 & 0x1F, words[2] & 0x3F, words[3] / 1000);
}

std::string describe(const meter::Field& field, WordView words, Sentinels sentinels) {
  if (field.quantity == Quantity::kEnergy || field.quantity == Quantity::kTariff) {
    const bool total = field.quantity == Quantity::kEnergy;
    const auto energy = decode_energy(field, words, sentinels);
    return fmt::format(
        "{} {}",
        total ? std::string(kChannelNames(static_cast<Channel>(field.index)))
              : fmt::format("tariff {}", field.index + 1),
        !energy ? "none"
                : format_shown_kwh(*energy) + (total && field.index >= 2 ? " kvarh" : " kWh"));
  }
  constexpr std::array kNames{"", "", "U", "I", "P", "PF", "f"};
  constexpr std::array kUnits{"", "", " V", " A", " W", "", " Hz"};
  const auto kind = static_cast<std::size_t>(field.quantity);
  const auto value = decode_measure(field, words, sentinels);
  return fmt::format("{}{} {}", kNames.at(kind),
                     field.quantity == Quantity::kFrequency ? "" : std::to_string(field.index + 1),
                     value ? fmt::format("{:.6g}{}", *value, kUnits.at(kind)) : "none");
}

}  // namespace metergate::modbus
