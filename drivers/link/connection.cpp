#include "drivers/link/connection.hpp"

#include <algorithm>

namespace metergate::link {
namespace {

constexpr Duration kFirstReopen = 250ms;
constexpr Duration kSlowestReopen = 8s;

}  // namespace

Connection::Connection(const BusSettings& bus, Port& port, const Clock& clock)
    : bus_(bus), port_(port), clock_(clock), speed_(bus.speed) {}

bool Connection::try_open() {
  if (retry_at_ != kNever && clock_.now() < retry_at_) return false;
  problem_ = port_.open(speed_).value_or("");
  open_ = problem_.empty();
  if (open_) {
    opened_at_ = clock_.now();
    retry_at_ = kNever;
    back_off_ = {};
  } else {
    port_.close();
    back_off_ = std::clamp(back_off_ * 2, kFirstReopen, kSlowestReopen);
    retry_at_ = clock_.now() + back_off_;
  }
  return open_;
}

void Connection::lose() {
  close();
  // Servers drop idle connections as a matter of course; the next request makes a new one.
  if (bus_.transport == Transport::kSerial) retry_at_ = opened_at_ + kFirstReopen;
}

void Connection::close() {
  if (open_) port_.close();
  open_ = false;
  retry_at_ = kNever;
}

void Connection::set_speed(Speed speed) {
  if (speed == speed_) return;
  speed_ = speed;
  if (open_) try_open();
}

}  // namespace metergate::link
