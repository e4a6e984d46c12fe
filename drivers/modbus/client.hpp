#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "drivers/link/line.hpp"
#include "drivers/meter/register_map.hpp"

namespace metergate::modbus {

using Words = std::vector<std::uint16_t>;

// Reads and writes one unit's registers.
class Client {
 public:
  // Puts a read's registers into words, for a trace.
  using Explain = std::function<std::string(const Words&)>;

  struct WriteOptions {
    std::optional<link::Duration> hold;
    bool once = false;
  };

  Client(link::Line& line, link::Peer peer) : line_(line), peer_(std::move(peer)) {}

  link::Result<Words> read(meter::Span span, std::string_view purpose, const Explain& explain = {});
  // Always function 16: the reply to function 6 cannot be told from an echo.
  std::optional<link::Fault> write(int address, const Words& words, std::string_view purpose,
                                   WriteOptions options);

  link::Fault bad_data(std::string detail);
  link::Line& line() { return line_; }
  const link::Peer& peer() const { return peer_; }

 private:
  link::Request request(const link::Bytes& pdu, link::ByteView reply_start,
                        std::size_t reply_size) const;
  link::Result<link::Bytes> call(const link::Request& request);

  link::Line& line_;
  link::Peer peer_;
};

}  // namespace metergate::modbus
