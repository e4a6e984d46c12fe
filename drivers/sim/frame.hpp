#pragma once

#include <cstddef>
#include <span>

#include "drivers/sim/types.hpp"

namespace metergate::sim {

using ByteView = std::span<const std::uint8_t>;

// Modbus RTU and Mercury frames end alike, with CRC-16/MODBUS, low byte first.
Bytes with_crc(Bytes frame);
bool has_valid_crc(ByteView frame);

// The byte at that place in a number, counted from the lowest.
template <class Number>
std::uint8_t byte_of(Number number, int place = 0) {
  return static_cast<std::uint8_t>(static_cast<std::uint64_t>(number) >> (8 * place));
}

inline void append(Bytes& bytes, ByteView more) {
  for (const auto byte : more) bytes.push_back(byte);
}
inline void append_word(Bytes& bytes, std::int64_t word) {
  append(bytes, Bytes{byte_of(word, 1), byte_of(word)});
}
inline int word_at(ByteView bytes, std::size_t place) {
  return bytes[place] << 8 | bytes[place + 1];
}

}  // namespace metergate::sim
