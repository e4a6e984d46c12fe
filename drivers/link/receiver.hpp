#pragma once

#include <optional>

#include "drivers/link/bus_settings.hpp"
#include "drivers/link/fault.hpp"
#include "drivers/link/request.hpp"

namespace metergate::link {

// Picks one request's reply out of whatever arrives after it: an echo, stray bytes, other replies.
class Receiver {
 public:
  Receiver(const BusSettings& bus, const Request& request);

  void take(ByteView bytes);
  // The line has been quiet for a moment, so a short refusal is not the start of a long reply.
  void note_silence();

  bool done() const { return found_.has_value() || unexpected_echo_; }
  bool heard_meter() const { return !awaiting_echo_ && !heard_.empty(); }
  // What has come may be all: a refusal, or a damaged reply.
  bool may_be_complete() const;
  bool damaged() const;

  Result<Bytes> outcome() const;
  ByteView before() const;  // the reply; everything if there is none
  ByteView after() const;

 private:
  struct Place {
    std::size_t at;
    std::size_t size;
  };

  void look();
  bool ends_with_refusal() const;
  Fault failure() const;

  const Request& request_;
  bool has_crc_;
  bool echo_expected_;
  bool awaiting_echo_;
  bool unexpected_echo_ = false;
  Bytes heard_;
  std::optional<Place> found_;
};

}  // namespace metergate::link
