#pragma once

#include <functional>
#include <optional>
#include <string>

#include "drivers/link/bytes.hpp"
#include "drivers/link/clock.hpp"

namespace metergate::link {

// A frame is told by how it starts and how long it is, never by silence alone: adapters deliver
// bytes in bursts, and a Mercury may pause within a reply.
struct Shape {
  Bytes start;
  std::size_t size = 0;

  // Where the first whole frame of this shape begins.
  std::optional<std::size_t> find_in(ByteView bytes, bool has_crc) const;
};

struct Request {
  Bytes frame;
  Shape reply;
  Shape refusal;                 // a Modbus exception, or a Mercury status
  std::optional<Duration> hold;  // for a reply that the meter keeps back while it works
  bool once = false;             // it changes the meter's state, so it is never repeated blindly
  bool secret = false;           // all after the third byte is hidden from a trace
  std::function<std::string()> meaning;
  std::function<std::string(ByteView frame)> reply_meaning;
};

// A meter as the line sees it.
struct Peer {
  std::string name;  // empty in a scan, whose traffic is not counted
  int address = 1;
  Duration timeout{};  // from the end of a request to the start of its reply
  Duration pause{};    // before a request, beyond the frame gap
};

}  // namespace metergate::link
