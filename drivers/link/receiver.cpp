#include "drivers/link/receiver.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace metergate::link {

Receiver::Receiver(const BusSettings& bus, const Request& request)
    : request_(request),
      has_crc_(bus.transport != Transport::kModbusTcp),
      echo_expected_(bus.echo),
      awaiting_echo_(bus.echo) {}

void Receiver::take(ByteView bytes) {
  heard_.insert(heard_.end(), bytes.begin(), bytes.end());
  if (awaiting_echo_ || !echo_expected_) {
    const auto echo = std::ranges::search(heard_, request_.frame);
    if (!echo.empty()) {
      heard_.erase(heard_.begin(), echo.end());
      awaiting_echo_ = false;
      unexpected_echo_ = !echo_expected_;
    }
  }
  if (!awaiting_echo_ && !unexpected_echo_) look();
}

void Receiver::look() {
  if (const auto at = request_.reply.find_in(heard_, has_crc_)) {
    found_ = {*at, request_.reply.size};
  } else if (request_.refusal.start != request_.reply.start) {
    if (const auto refusal = request_.refusal.find_in(heard_, has_crc_)) {
      found_ = {*refusal, request_.refusal.size};
    }
  }
}

bool Receiver::ends_with_refusal() const {
  // A transmitter that lets go of the line may leave a stray byte behind the frame.
  const std::size_t tail = std::min(heard_.size(), request_.refusal.size + 1);
  return !awaiting_echo_ && request_.refusal.find_in(ByteView(heard_).last(tail), has_crc_);
}

void Receiver::note_silence() {
  if (!ends_with_refusal()) return;
  found_ = {*request_.refusal.find_in(heard_, has_crc_), request_.refusal.size};
}

bool Receiver::damaged() const {
  return has_crc_ && !awaiting_echo_ && heard_.size() == request_.reply.size &&
         heard_.front() == request_.reply.start.front() && !crc_holds(heard_);
}

bool Receiver::may_be_complete() const { return damaged() || ends_with_refusal(); }

Result<Bytes> Receiver::outcome() const {
  if (!found_) return failure();
  const ByteView frame = ByteView(heard_).subspan(found_->at, found_->size);
  return Bytes(frame.begin(), frame.end());
}

Fault Receiver::failure() const {
  if (unexpected_echo_) {
    return {
        Cause::kEcho,
        "the request came back as an echo: the adapter hears itself; set echo = true on the bus"};
  }
  if (awaiting_echo_ &&
      (request_.reply.find_in(heard_, true) || request_.refusal.find_in(heard_, true))) {
    return {Cause::kEcho,
            "the meter replies, but the adapter sends no echo; set echo = false on the bus"};
  }
  if (heard_.empty()) {
    return {Cause::kTimeout, has_crc_ ? "no reply; check the meter's supply, address, speed and "
                                        "format, and the A and B wires"
                                      : "no reply; check the meter's address (its unit id)"};
  }
  if (damaged()) {
    return {Cause::kChecksum,
            "replies fail their checksum; check the termination and the screen, "
            "and that no two meters share the address"};
  }
  return {Cause::kFraming,
          fmt::format("{} bytes came that are not the reply; {}", heard_.size(),
                      has_crc_ ? "check the speed, the format and the wiring"
                               : "check the unit id, and whether the bus should be rtu_over_tcp")};
}

ByteView Receiver::before() const {
  return ByteView(heard_).first(found_ ? found_->at : heard_.size());
}

ByteView Receiver::after() const {
  return found_ ? ByteView(heard_).subspan(found_->at + found_->size) : ByteView();
}

}  // namespace metergate::link
