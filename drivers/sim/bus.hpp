#pragma once

#include <map>
#include <memory>

#include "drivers/sim/meter.hpp"

namespace metergate::sim {

struct Wire {
  int baud = 9600;
  int character_bits = 10;  // 11 with parity or a second stop bit
  bool paced = false;       // bytes take their time; otherwise a reply comes at once
  Duration turnaround{};    // from the end of a request to the start of its reply

  Duration time_of(std::size_t bytes) const;
  Duration frame_gap() const;  // 3.5 characters
};

// Bytes that reach the master together.
struct Chunk {
  Duration delay;  // from the moment that the request was written
  Bytes bytes;
};
using Reply = std::vector<Chunk>;  // in order; empty for silence
Bytes bytes_of(const Reply& reply);

struct Traffic {
  std::int64_t requests = 0;
  std::int64_t replies = 0;
  std::int64_t bytes = 0;       // both ways
  std::int64_t short_gaps = 0;  // requests that a server saw too soon after a reply
  Duration wire_time{};         // the least that all of it takes: bytes, turnarounds and gaps
};

// Meters on one line. It does no input or output and reads no clock.
//
//   sim::Bus bus;
//   auto& meter = bus.add({.model = sim::Model::kMercury234, .address = 17, .since = start});
//   meter.inject({.kind = sim::FaultKind::kSilence, .from = start + 24h, .until = start + 96h});
//   const sim::Reply reply = bus.exchange(request, now);
class Bus {
 public:
  explicit Bus(Wire wire = {}) : wire_(wire) {}

  Meter& add(MeterSpec spec);  // throws InputError if the address is taken or impossible
  Meter& meter(int address) { return *meters_.at(address); }
  const Wire& wire() const { return wire_; }
  Traffic& traffic() { return traffic_; }

  void inject(const Fault& fault);  // throws InputError for one that only a meter can have
  void clear(Time now, std::optional<FaultKind> kind = std::nullopt) { faults_.end(now, kind); }

  // One Modbus RTU or Mercury frame, checksum included, sent at that speed if it is known.
  Reply exchange(ByteView frame, Time now, std::optional<int> baud = std::nullopt);
  // One Modbus TCP frame.
  Reply exchange_tcp(ByteView frame, Time now);

  bool vanished(Time now) const { return faults_.at(FaultKind::kVanish, now) != nullptr; }
  Bytes on_connect(Time now);  // what a new connection finds waiting

 private:
  std::optional<Fault> take(FaultKind kind, Meter& meter, Time now);
  std::optional<Answer> ask(Meter& meter, ByteView request, Time now);
  void deliver(Reply& reply, Bytes frame, Duration start, Meter& meter, Time now);
  Duration count_request(std::size_t bytes);

  Wire wire_;
  std::map<int, std::unique_ptr<Meter>> meters_;
  Faults faults_;
  Traffic traffic_;
  Bytes last_reply_;
};

}  // namespace metergate::sim
