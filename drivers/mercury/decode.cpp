#include "drivers/mercury/decode.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/meter/driver.hpp"

namespace metergate::mercury {
namespace {

// Negative if it is not BCD, so that no date takes it.
int from_bcd(std::uint8_t byte) {
  return byte >> 4 > 9 || (byte & 0x0F) > 9 ? -9999 : (byte >> 4) * 10 + (byte & 0x0F);
}

std::optional<LocalTime> bcd_time(ByteView day_month_year, std::uint8_t hour, std::uint8_t minute,
                                  std::uint8_t second) {
  return meter::civil_time(2000 + from_bcd(day_month_year[2]), from_bcd(day_month_year[1]),
                           from_bcd(day_month_year[0]), from_bcd(hour), from_bcd(minute),
                           from_bcd(second));
}

bool all_are(ByteView data, std::uint8_t value) {
  return std::ranges::all_of(data, [&](std::uint8_t byte) { return byte == value; });
}

}  // namespace

std::uint8_t to_bcd(int value) { return link::octet(value / 10 << 4 | value % 10); }

Energies decode_energies(ByteView data) {
  Energies energies;
  for (std::size_t i = 0; i < energies.values.size(); ++i) {
    const ByteView b = data.subspan(4 * i, 4);
    const MicroWh wh = MicroWh{b[1]} << 24 | b[0] << 16 | b[3] << 8 | b[2];
    if (wh != 0xFFFFFFFF && wh != 0x7FFFFFFF) energies.values.at(i) = wh * kMicroWhPerWh;
  }
  return energies;
}

std::optional<int> decode_measure(ByteView data, bool signed_by_flow) {
  const int counts = (data[0] & 0x3F) << 16 | data[2] << 8 | data[1];
  if (counts == 0x3FFFFF) return std::nullopt;
  return signed_by_flow && (data[0] & 0x80) != 0 ? -counts : counts;
}

std::optional<std::string> decode_serial(ByteView data) {
  const ByteView digits = data.first(4);
  if (std::ranges::max(digits) > 99 || all_are(digits, 0)) return std::nullopt;
  return fmt::format("{:02}{:02}{:02}{:02}", digits[0], digits[1], digits[2], digits[3]);
}

std::optional<LocalTime> decode_clock(ByteView data) {
  return bcd_time(data.subspan(4, 3), data[2], data[1], data[0]);
}

std::optional<LocalTime> decode_log_time(ByteView data) {
  return bcd_time(data.subspan(3, 3), data[2], data[1], data[0]);
}

Variant decode_variant(ByteView data) {
  constexpr std::array kConstants{5000, 25000, 1250, 500, 1000, 250};
  Variant variant{.large_memory = (data[3] & 0x80) != 0, .daily_readings = (data[5] & 0x40) != 0};
  const std::size_t code = data[1] & 0x0FU;
  if (code < kConstants.size()) variant.constant = kConstants.at(code);
  return variant;
}

Record decode_record(ByteView data) {
  Record record{.stamp = bcd_time(data.subspan(3, 3), data[1], data[2], 0),
                .period = std::chrono::minutes(data[6]),
                .blank = all_are(data.subspan(1, 5), 0),
                .wrapped = (data[0] & 0x01) != 0,
                .incomplete = (data[0] & 0x02) != 0};
  for (std::size_t i = 0; data.size() >= kRecordSize && i < record.counts.values.size(); ++i) {
    const auto counts = static_cast<std::uint16_t>(data[8 + 2 * i] << 8 | data[7 + 2 * i]);
    if (counts != 0xFFFF) record.counts.values.at(i) = counts;
  }
  return record;
}

// A count is half a pulse.
MicroWh energy_of(std::int64_t counts, int constant) {
  return mul_div(counts, kMicroWhPerKwh, std::int64_t{2} * constant);
}

}  // namespace metergate::mercury
