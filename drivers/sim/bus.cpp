#include "drivers/sim/bus.hpp"

#include <algorithm>
#include <cmath>

#include "gateway/base/errors.hpp"

namespace metergate::sim {
namespace {

constexpr std::size_t kUartFifo = 8;
constexpr std::size_t kUsbBurst = 16;
constexpr std::size_t kTcpHeader = 7;
constexpr int kMercuryBroadcast = 0xFE;

Duration milliseconds_of(const std::optional<Fault>& fault, double usual) {
  return Duration(fault ? std::llround(fault->value.value_or(usual) * 1000) : 0);
}

// Two drivers on the pair at once: a low bit wins.
void collide(Bytes& on_line, const Bytes& other) {
  on_line.resize(std::max(on_line.size(), other.size()), 0xFF);
  for (std::size_t place = 0; place < other.size(); ++place) on_line[place] &= other[place];
}

}  // namespace

Duration Wire::time_of(std::size_t bytes) const {
  return Duration(static_cast<std::int64_t>(bytes) * character_bits * 1'000'000 / baud);
}

Duration Wire::frame_gap() const { return baud > 19200 ? 1750us : time_of(7) / 2; }

Bytes bytes_of(const Reply& reply) {
  Bytes bytes;
  for (const auto& chunk : reply) append(bytes, chunk.bytes);
  return bytes;
}

Meter& Bus::add(MeterSpec spec) {
  const int address = spec.address;
  const int highest = is_mercury(spec.model) ? 240 : 247;
  if (address < 1 || address > highest) {
    throw InputError("address {} is not from 1 to {}", address, highest);
  }
  if (meters_.contains(address)) throw InputError("two meters have the address {}", address);
  return *meters_.emplace(address, Meter::make(std::move(spec))).first->second;
}

void Bus::inject(const Fault& fault) {
  if (fault.kind >= FaultKind::kRefuseGaps) {
    throw InputError("{} is a fault of a meter, not of a bus", kFaultNames(fault.kind));
  }
  if (fault.kind == FaultKind::kVanish && fault.count) {
    throw InputError("vanish goes by time, not by a count of replies");
  }
  faults_.add(fault);
}

std::optional<Fault> Bus::take(FaultKind kind, Meter& meter, Time now) {
  const auto own = meter.faults().take(kind, now);
  return own ? own : faults_.take(kind, now);
}

std::optional<Answer> Bus::ask(Meter& meter, ByteView request, Time now) {
  if (vanished(now) || meter.faults().at(FaultKind::kSupplyLoss, now) != nullptr ||
      take(FaultKind::kSilence, meter, now)) {
    return std::nullopt;
  }
  return meter.answer(request, now);
}

// Gives the time by which the request has left.
Duration Bus::count_request(std::size_t bytes) {
  ++traffic_.requests;
  traffic_.bytes += static_cast<std::int64_t>(bytes);
  traffic_.wire_time += wire_.time_of(bytes) + wire_.frame_gap();
  return wire_.paced ? wire_.time_of(bytes) : Duration{};
}

Reply Bus::exchange(ByteView frame, Time now, std::optional<int> baud) {
  const Duration sent = count_request(frame.size());
  Reply reply;
  if (faults_.take(FaultKind::kEcho, now)) reply.push_back({sent, {frame.begin(), frame.end()}});
  if (!has_valid_crc(frame)) return reply;

  Bytes on_line;
  Duration held{};
  Meter* speaker = nullptr;
  for (const auto& [address, meter] : meters_) {
    const bool to_all = frame[0] == 0 || frame[0] == kMercuryBroadcast;
    if (address != frame[0] && !(to_all && is_mercury(meter->spec().model))) continue;
    if (baud && meter->spec().baud.value_or(*baud) != *baud) continue;
    const auto answer = ask(*meter, frame.subspan(1, frame.size() - 3), now);
    if (!answer || frame[0] == kMercuryBroadcast) continue;
    Bytes own{frame[0]};
    append(own, answer->data);
    collide(on_line, with_crc(own));
    held = answer->held;
    speaker = meter.get();
  }
  if (speaker == nullptr) return reply;
  last_reply_ = on_line;
  if (take(FaultKind::kBadCrc, *speaker, now)) on_line[on_line.size() - 3] ^= 0x10;
  deliver(reply, std::move(on_line), sent + held, *speaker, now);
  return reply;
}

Reply Bus::exchange_tcp(ByteView frame, Time now) {
  const Duration sent = count_request(frame.size());
  if (frame.size() <= kTcpHeader || word_at(frame, 2) != 0) return {};
  const auto found = meters_.find(frame[kTcpHeader - 1]);
  if (found == meters_.end() || is_mercury(found->second->spec().model)) return {};
  Meter& meter = *found->second;
  const auto answer = ask(meter, frame.subspan(kTcpHeader), now);
  // A converter drops a reply whose checksum is wrong.
  if (!answer || take(FaultKind::kBadCrc, meter, now)) return {};

  Bytes bytes(frame.begin(), frame.begin() + 4);
  append_word(bytes, static_cast<std::int64_t>(answer->data.size()) + 1);
  bytes.push_back(frame[kTcpHeader - 1]);
  append(bytes, answer->data);
  last_reply_ = bytes;
  Reply reply;
  deliver(reply, std::move(bytes), sent + answer->held, meter, now);
  return reply;
}

void Bus::deliver(Reply& reply, Bytes frame, Duration start, Meter& meter, Time now) {
  if (take(FaultKind::kTruncated, meter, now)) frame.resize(frame.size() / 2);
  if (take(FaultKind::kStrayZero, meter, now)) frame.insert(frame.begin(), 0);
  ++traffic_.replies;
  traffic_.bytes += static_cast<std::int64_t>(frame.size());
  traffic_.wire_time += wire_.turnaround + wire_.time_of(frame.size());

  start += wire_.turnaround + milliseconds_of(take(FaultKind::kLateReply, meter, now), 1000);
  const auto bursts = take(FaultKind::kBursts, meter, now);
  std::size_t size = wire_.paced ? kUartFifo : frame.size();
  if (bursts) size = std::min(kUsbBurst, (frame.size() + 1) / 2);
  Duration earliest = start;
  for (std::size_t from = 0; from < frame.size(); from += size) {
    const auto part = ByteView(frame).subspan(from, std::min(size, frame.size() - from));
    const Duration whole = start + (wire_.paced ? wire_.time_of(from + part.size()) : Duration{});
    reply.push_back({std::max(whole, earliest), {part.begin(), part.end()}});
    earliest = reply.back().delay + milliseconds_of(bursts, 16);
  }
}

Bytes Bus::on_connect(Time now) {
  if (last_reply_.empty() || !faults_.take(FaultKind::kStaleBytes, now)) return {};
  return last_reply_;
}

}  // namespace metergate::sim
