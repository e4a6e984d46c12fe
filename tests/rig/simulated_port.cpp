#include "tests/rig/simulated_port.hpp"

namespace metergate::rig {

std::optional<std::string> SimulatedPort::open(link::Speed speed) {
  speed_ = speed;
  if (open_) return std::nullopt;
  ++opens_;
  if (bus_.vanished(clock_.true_time())) return "the simulated port is gone";
  open_ = true;
  link::Bytes queued = bus_.on_connect(clock_.true_time());
  if (!queued.empty()) on_the_way_.emplace(clock_.now() + 20ms, std::move(queued));
  return std::nullopt;
}

void SimulatedPort::close() {
  open_ = false;
  on_the_way_.clear();
}

bool SimulatedPort::write(link::ByteView bytes) {
  const sim::Time now = clock_.true_time();
  if (!open_ || bus_.vanished(now)) return false;
  sim::Reply reply = transport_ == link::Transport::kModbusTcp
                         ? bus_.exchange_tcp(bytes, now)
                         : bus_.exchange(bytes, now, speed_.baud);
  if (tamper) tamper(bytes, reply);
  for (sim::Chunk& chunk : reply)
    on_the_way_.emplace(clock_.now() + chunk.delay, std::move(chunk.bytes));
  return true;
}

link::Arrival SimulatedPort::read(link::Bytes& into, link::Uptime deadline) {
  if (stopping) return link::Arrival::kStopped;
  if (!open_ || bus_.vanished(clock_.true_time())) return link::Arrival::kLost;
  if (on_the_way_.empty() || on_the_way_.begin()->first > std::max(deadline, clock_.now())) {
    if (deadline > clock_.now()) clock_.advance_to(deadline);
    return link::Arrival::kSilence;
  }
  clock_.advance_to(on_the_way_.begin()->first);
  while (!on_the_way_.empty() && on_the_way_.begin()->first <= clock_.now()) {
    const link::Bytes& bytes = on_the_way_.begin()->second;
    into.insert(into.end(), bytes.begin(), bytes.end());
    on_the_way_.erase(on_the_way_.begin());
  }
  return link::Arrival::kBytes;
}

}  // namespace metergate::rig
