#include "drivers/link/bytes.hpp"

#include <fmt/format.h>

#include <boost/crc.hpp>

namespace metergate::link {
namespace {

std::uint16_t crc16(ByteView bytes) {
  boost::crc_optimal<16, 0x8005, 0xFFFF, 0, true, true> crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return static_cast<std::uint16_t>(crc.checksum());
}

}  // namespace

std::string hex(ByteView bytes) { return fmt::format("{:02X}", fmt::join(bytes, " ")); }

Bytes with_crc(Bytes frame) {
  const std::uint16_t crc = crc16(frame);
  frame.push_back(octet(crc));
  frame.push_back(octet(crc >> 8));
  return frame;
}

bool crc_holds(ByteView frame) { return frame.size() >= 4 && crc16(frame) == 0; }

}  // namespace metergate::link
