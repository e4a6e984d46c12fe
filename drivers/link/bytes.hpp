#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace metergate::link {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

// The low eight bits.
template <class Integer>
constexpr std::uint8_t octet(Integer value) {
  return static_cast<std::uint8_t>(value);
}

inline std::uint16_t high_first(ByteView bytes, std::size_t at) {
  return static_cast<std::uint16_t>(bytes[at] << 8 | bytes[at + 1]);
}

std::string hex(ByteView bytes);  // "01 04 00 48"

// CRC-16/MODBUS, low byte first, which ends both Modbus RTU and Mercury frames.
Bytes with_crc(Bytes frame);
bool crc_holds(ByteView frame);

}  // namespace metergate::link
