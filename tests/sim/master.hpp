#pragma once

#include <fmt/format.h>

#include "drivers/sim/bus.hpp"
#include "tests/support/scratch.hpp"

// The least of a master: frames as text.
namespace metergate::sim {

using test::at;

inline Bytes from_hex(std::string_view text) {
  Bytes bytes;
  for (const auto& word : words_of(text)) bytes.push_back(byte_of(std::stoi(word, nullptr, 16)));
  return bytes;
}

inline std::string to_hex(ByteView bytes) { return fmt::format("{:02X}", fmt::join(bytes, " ")); }

// Whole frames, both ways.
inline std::string reply_to(Bus& bus, std::string_view frame, Time now) {
  return to_hex(bytes_of(bus.exchange(from_hex(frame), now)));
}

// The request has no checksum, and the reply neither that nor its address.
inline Bytes data_of(Bus& bus, std::string_view request, Time now) {
  const Bytes frame = bytes_of(bus.exchange(with_crc(from_hex(request)), now));
  if (frame.empty()) return {};
  EXPECT_TRUE(has_valid_crc(frame));
  return {frame.begin() + 1, frame.end() - 2};
}
inline std::string ask(Bus& bus, std::string_view request, Time now) {
  return to_hex(data_of(bus, request, now));
}

inline PerChannel<MicroWh> watt_hours(Wh a, Wh b = 0, Wh c = 0, Wh d = 0) {
  return {{a * kMicroWhPerWh, b * kMicroWhPerWh, c * kMicroWhPerWh, d * kMicroWhPerWh}};
}

inline void inject(Meter& meter, std::string_view fault, Time now) {
  meter.inject(parse_fault(fault, now, TimeZone::moscow()));
}

}  // namespace metergate::sim
