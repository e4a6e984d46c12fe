#include "drivers/sim/frame.hpp"

namespace metergate::sim {
namespace {

unsigned crc_of(ByteView bytes) {
  unsigned crc = 0xFFFF;
  for (const auto byte : bytes) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) * 0xA001);
  }
  return crc;
}

}  // namespace

Bytes with_crc(Bytes frame) {
  const unsigned crc = crc_of(frame);
  append(frame, Bytes{byte_of(crc), byte_of(crc, 1)});
  return frame;
}

bool has_valid_crc(ByteView frame) { return frame.size() >= 4 && crc_of(frame) == 0; }

}  // namespace metergate::sim
