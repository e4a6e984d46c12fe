#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "drivers/link/bytes.hpp"
#include "gateway/base/time.hpp"
#include "gateway/base/units.hpp"

// The data of Mercury replies, without the address and the checksum.
namespace metergate::mercury {

using link::Bytes;
using link::ByteView;

inline constexpr std::size_t kRecordSize = 15;

std::uint8_t to_bcd(int value);

Energies decode_energies(ByteView data);  // 16 bytes
// Three bytes, in the quantity's own counts. Negative if `signed_by_flow` and the flow is reverse.
std::optional<int> decode_measure(ByteView data, bool signed_by_flow);
std::optional<std::string> decode_serial(ByteView data);  // the first four bytes
std::optional<LocalTime> decode_clock(ByteView data);     // 8 bytes, with the weekday
std::optional<LocalTime> decode_log_time(ByteView data);  // 6 bytes

struct Variant {
  std::optional<int> constant;  // pulses per kWh
  bool large_memory = false;    // 128 KiB of profile
  bool daily_readings = false;  // it knows command 18
};
Variant decode_variant(ByteView data);  // 6 bytes

// One slot of the profile.
struct Record {
  std::optional<LocalTime> stamp;  // the interval's end; nothing in a blank or a damaged slot
  std::chrono::minutes period{};
  bool blank = false;
  bool wrapped = false;
  bool incomplete = false;
  PerChannel<std::optional<std::uint16_t>> counts;
};
Record decode_record(ByteView data);  // 15 bytes, or the first 7 for a record without counts

MicroWh energy_of(std::int64_t counts, int constant);

}  // namespace metergate::mercury
