#pragma once

#include <optional>
#include <string>

#include "drivers/link/bytes.hpp"

// libmodbus frames every request and parses every reply, but on a socket pair of its own and never
// on the bus. There it would take a late reply for the next one, keep no frame gap, and believe
// an echo; link::Line carries the bytes instead.
namespace metergate::modbus {

enum class Framing : std::uint8_t { kRtu, kTcp };

// Opens the socket pair, whose descriptors libmodbus needs below 1024. Call it at start-up, before
// those are all taken. Throws Failure.
void prepare_codec();

link::Bytes frame_request(Framing framing, int unit, link::ByteView pdu);

// The function code and what follows it, if libmodbus accepts the frame as this unit's.
std::optional<link::Bytes> parse_reply(Framing framing, int unit, link::ByteView frame);

std::string exception_text(int code);

}  // namespace metergate::modbus
