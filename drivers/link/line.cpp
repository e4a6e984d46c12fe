#include "drivers/link/line.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/link/receiver.hpp"

namespace metergate::link {
namespace {

constexpr int kTries = 3;
constexpr int kScanStation = -1;
constexpr Duration kBurstGap = 40ms;        // USB adapters deliver every 16 ms; a Mercury pauses 25
constexpr Duration kLatestReply = 4s;       // how long after its timeout a reply is reckoned with
constexpr Duration kServerBacklog = 150ms;  // for a serial server to send what it had queued
constexpr Duration kLongestBabble = 2s;
constexpr Duration kLongestRead = 1s;  // keeps the worker's heartbeat going
constexpr Duration kNetworkTimeout = 1s;
constexpr std::size_t kMostHeard = 2048;

std::string shown_request(const Request& request) {
  if (!request.secret) return hex(request.frame);
  std::string shown = hex(ByteView(request.frame).first(3));
  for (std::size_t i = 3; i < request.frame.size(); ++i) shown += " **";
  return shown;
}

// A frame with a zero after it, or without the zero that ends it, still passes its checksum.
bool confusable(const Shape& a, const Shape& b) {
  return a.start == b.start && std::max(a.size, b.size) - std::min(a.size, b.size) <= 1;
}

}  // namespace

Line::Line(BusSettings bus, Port& port, const Clock& clock, Tracer* tracer)
    : bus_(std::move(bus)),
      port_(port),
      clock_(clock),
      tracer_(tracer),
      connection_(bus_, port, clock),
      transaction_(static_cast<std::uint16_t>(clock.now().count() / 1000)) {}

Result<Bytes> Line::exchange(const Peer& peer, Request request) {
  const Uptime began = clock_.now();
  Station& own = station(peer);
  if (peer.name.empty()) own.responsive = false;
  for (int tries = 1;; ++tries) {
    auto reply = attempt(peer, request);
    stopped_ = reply.failed_by(Cause::kStopped);
    if (reply) {
      note_reply(peer);
      busy_ += clock_.now() - began;
      return reply;
    }
    const Cause cause = count(peer, reply.fault()).cause;
    const bool hopeless = stopped_ || cause == Cause::kEcho ||
                          (cause == Cause::kTimeout && !own.responsive) ||
                          (cause == Cause::kPort && connection_.retry_at() != kNever);
    if (hopeless || request.once || tries == kTries) {
      if (!request.once) own.responsive = false;
      busy_ += clock_.now() - began;
      return reply;
    }
  }
}

// While an earlier request's reply may still come, one that could be answered alike is held back.
// The same request again need not wait, but its reply may be old, so it is asked twice.
Result<Bytes> Line::attempt(const Peer& peer, Request& request) {
  const auto is_other = [&](const Unanswered& earlier) {
    return earlier.address == peer.address && earlier.frame != request.frame;
  };
  const auto is_rival = [&](const Unanswered& earlier) {
    if (request.once) return earlier.address == peer.address;
    return is_other(earlier) && confusable(earlier.reply, request.reply);
  };
  if (auto fault = wait_out(is_rival)) return *fault;
  auto reply = ask(peer, request);
  if (!reply) return reply;

  // A refusal could be anyone's.
  const bool refused = reply->size() == request.refusal.size;
  const auto is_live = [&](const Unanswered& e) { return is_other(e) && e.expires > sent_at_; };
  if (refused && std::ranges::any_of(unanswered_, is_live)) {
    if (auto fault = wait_out(is_other)) return *fault;
    reply = ask(peer, request);
    if (!reply) return reply;
  }
  const bool doubtful = may_be_old(request);
  if (auto rival = rule_out_rival(request, doubtful ? reply_due_ : Uptime::min())) return *rival;
  if (doubtful && !request.once) {
    reply = ask(peer, request);
    if (!reply) return reply;
    may_be_old(request);
    if (auto rival = rule_out_rival(request, reply_due_)) return *rival;
  }
  just_connected_ = false;
  return reply;
}

std::optional<Fault> Line::wait_out(const std::function<bool(const Unanswered&)>& matters) {
  while (connection_.is_open()) {
    const auto earlier = std::ranges::find_if(unanswered_, [&](const Unanswered& one) {
      return one.expires > clock_.now() && matters(one);
    });
    if (earlier == unanswered_.end()) break;
    Bytes heard;
    const Arrival arrival = read(heard, earlier->expires);
    if (arrival == Arrival::kStopped) return interruption(arrival);
    if (arrival != Arrival::kBytes) continue;
    if (auto fault = await_quiet(kBurstGap, std::move(heard))) return fault;
  }
  return std::nullopt;
}

// If the reply just taken was an earlier request's, this one's is now the one to come.
bool Line::may_be_old(const Request& request) {
  bool doubtful = just_connected_;
  for (Unanswered& earlier : unanswered_) {
    if (earlier.frame != request.frame || earlier.doubt_ends < sent_at_) continue;
    earlier.expires = std::max(earlier.expires, reply_due_ + kLatestReply);
    doubtful = true;
  }
  return doubtful;
}

Result<Bytes> Line::ask(const Peer& peer, Request& request) {
  if (auto fault = prepare(peer)) return *fault;
  if (is_modbus_tcp()) {
    ++transaction_;
    for (Bytes* header : {&request.frame, &request.reply.start, &request.refusal.start}) {
      (*header)[0] = octet(transaction_ >> 8);
      (*header)[1] = octet(transaction_);
    }
  }
  if (!port_.write(request.frame)) {
    connection_.lose();
    return interruption(Arrival::kLost);
  }
  sent_at_ = clock_.now();
  last_byte_ = sent_at_ + wire_time(request.frame.size());
  reply_due_ = last_byte_ + peer.timeout;
  if (request.secret) secret_until_ = reply_due_ + kLatestReply;
  ++station(peer).counters.requests;
  if (tracing()) trace(peer, Direction::kSent, shown_request(request), request.meaning());

  Receiver receiver(bus_, request);
  const Arrival end = gather(peer, request, receiver);
  discard(receiver.before());
  if (end == Arrival::kLost || end == Arrival::kStopped) return interruption(end);
  auto reply = receiver.outcome();
  if (!reply) return give_up(peer, request, reply.fault());
  trailing_.assign(receiver.after().begin(), receiver.after().end());
  if (tracing()) trace(peer, Direction::kReceived, hex(*reply), request.reply_meaning(*reply));
  return reply;
}

std::optional<Fault> Line::prepare(const Peer& peer) {
  const Duration gap = is_modbus_tcp() ? Duration() : connection_.speed().frame_gap();
  const bool was_open = connection_.is_open();
  if (!open()) return interruption(Arrival::kLost);
  auto fault = await_quiet(gap + peer.pause);
  // A connection that the server closed while it was idle is no fault.
  if (was_open && !connection_.is_open() && open()) fault = await_quiet(gap + peer.pause);
  return fault;
}

bool Line::open() {
  if (connection_.is_open()) return true;
  if (!connection_.try_open()) return false;
  just_connected_ = bus_.transport == Transport::kRtuOverTcp;
  if (!is_modbus_tcp())
    quiet_until_ = clock_.now() + (just_connected_ ? kServerBacklog : kBurstGap);
  return true;
}

std::optional<Fault> Line::await_quiet(Duration silence, Bytes heard) {
  const Uptime limit = std::max(clock_.now(), quiet_until_) + silence + kLongestBabble;
  Arrival arrival = read(heard, std::max(quiet_until_, last_byte_ + silence));
  while (arrival == Arrival::kBytes && clock_.now() < limit && heard.size() < 32 * kMostHeard) {
    arrival = read(heard, std::max(quiet_until_, last_byte_ + std::max(silence, kBurstGap)));
  }
  discard(heard);
  if (arrival == Arrival::kSilence) return std::nullopt;
  if (arrival != Arrival::kBytes) return interruption(arrival);
  return Fault{Cause::kFraming,
               "the line is never quiet; look for another master on it, or for "
               "missing bias resistors"};
}

Arrival Line::gather(const Peer& peer, const Request& request, Receiver& receiver) {
  const Uptime request_end = last_byte_;
  const Uptime first_byte_due = request_end + request.hold.value_or(peer.timeout);
  const Uptime limit = first_byte_due + 2 * wire_time(request.reply.size) + 4 * peer.timeout;
  const Duration pause_within = std::max(peer.timeout, kBurstGap + wire_time(5));
  std::size_t total = 0;
  while (!receiver.done() && total < kMostHeard) {
    const bool settling = receiver.may_be_complete();
    const bool started = receiver.heard_meter();
    Uptime deadline =
        started ? std::max(first_byte_due, last_byte_ + pause_within) : first_byte_due;
    if (settling) deadline = last_byte_ + kBurstGap + wire_time(5);
    Bytes burst;
    const Arrival arrival = read(burst, std::min(deadline, limit));
    if (arrival == Arrival::kSilence && settling) receiver.note_silence();
    if (arrival != Arrival::kBytes) return arrival;
    // A pseudo-terminal is quicker than the wire that it stands for.
    if (!started) latency_ = last_byte_ - (last_byte_ > request_end ? request_end : sent_at_);
    total += burst.size();
    receiver.take(burst);
  }
  return Arrival::kBytes;
}

Fault Line::give_up(const Peer& peer, const Request& request, Fault fault) {
  Station& own = station(peer);
  if (is_modbus_tcp()) {
    connection_.close();  // a new connection cannot be out of step, nor half open
    return fault;
  }
  // A damaged reply has come and gone, unless it was an earlier request's: that one is on the list.
  if (fault.cause == Cause::kChecksum) return fault;
  const Uptime expires = clock_.now() + kLatestReply;
  std::erase_if(unanswered_, [&](const Unanswered& u) { return u.expires < clock_.now(); });
  strays_.clear();  // what came before this moment is not its reply
  unanswered_.push_back({peer.address, request.frame, request.reply, expires, expires});
  if (own.responsive || fault.cause == Cause::kEcho) quiet_until_ = clock_.now() + peer.timeout;
  if (fault.cause == Cause::kTimeout && own.replies_late) {
    fault.detail = fmt::format(
        "replies come after the timeout of {} ms; raise timeout_ms on the bus", peer.timeout / 1ms);
  }
  return fault;
}

std::optional<Fault> Line::rule_out_rival(const Request& request, Uptime until) {
  Bytes heard = std::exchange(trailing_, {});
  Arrival arrival = Arrival::kBytes;
  while (until != Uptime::min() && arrival == Arrival::kBytes && heard.size() < kMostHeard) {
    arrival = read(heard, heard.empty() ? until : std::max(until, last_byte_ + kBurstGap));
  }
  discard(heard);
  if (arrival == Arrival::kStopped) return interruption(arrival);
  if (is_modbus_tcp()) return std::nullopt;
  if (!request.reply.find_in(heard, true) && !request.refusal.find_in(heard, true)) {
    return std::nullopt;
  }
  return Fault{Cause::kLate,
               "two replies came to one request; raise timeout_ms on the bus, and "
               "check that no two meters share the address"};
}

Uptime Line::tend() {
  if (connection_.is_open()) {
    Bytes heard;
    const Uptime limit = clock_.now() + 5 * kBurstGap;
    Arrival arrival = read(heard, Uptime::min());
    while (arrival == Arrival::kBytes && clock_.now() < limit && heard.size() < 32 * kMostHeard) {
      arrival = read(heard, last_byte_ + kBurstGap);
    }
    discard(heard);
  }
  if (connection_.retry_at() != kNever) open();
  return connection_.retry_at();
}

Arrival Line::read(Bytes& into, Uptime deadline) {
  while (true) {
    const Uptime slice = std::min(deadline, clock_.now() + kLongestRead);
    const Arrival arrival = port_.read(into, slice);
    if (arrival == Arrival::kBytes) last_byte_ = clock_.now();
    if (arrival == Arrival::kLost) connection_.lose();
    if (arrival != Arrival::kSilence || slice == deadline) return arrival;
  }
}

Fault Line::interruption(Arrival arrival) const {
  if (arrival == Arrival::kStopped) return {Cause::kStopped, "the bus is stopping"};
  if (!connection_.problem().empty()) return {Cause::kPort, connection_.problem()};
  if (bus_.transport == Transport::kSerial) {
    return {Cause::kPort, fmt::format("{} has gone; check the adapter", bus_.place())};
  }
  return {Cause::kPort,
          fmt::format("{} closed the connection; it may allow only one client", bus_.place())};
}

void Line::discard(ByteView bytes) {
  if (bytes.empty()) return;
  discarded_bytes_ += bytes.size();
  if (strays_.size() > kMostHeard) strays_.clear();
  strays_.insert(strays_.end(), bytes.begin(), bytes.end());
  std::string meaning = "bytes that are not a reply to any request";
  for (auto earlier = unanswered_.begin(); earlier != unanswered_.end();) {
    const auto at = earlier->reply.find_in(strays_, true);
    if (!at) {
      ++earlier;
      continue;
    }
    const auto first = strays_.begin() + static_cast<std::ptrdiff_t>(*at);
    strays_.erase(first, first + static_cast<std::ptrdiff_t>(earlier->reply.size));
    Station& sender = stations_[earlier->address];
    ++sender.counters.errors.at(static_cast<std::size_t>(Cause::kLate));
    sender.replies_late = true;
    meaning = fmt::format("a late reply from address {}", earlier->address);
    earlier = unanswered_.erase(earlier);
  }
  if (!tracing()) return;
  const bool may_hold_password = clock_.now() < secret_until_;
  trace({.address = 0}, Direction::kDiscarded,
        may_hold_password ? fmt::format("({} bytes hidden)", bytes.size())
                          : hex(bytes.first(std::min<std::size_t>(bytes.size(), 300))),
        meaning);
}

Fault Line::count(const Peer& peer, Fault fault) {
  if (fault.cause == Cause::kStopped) return fault;
  ++station(peer).counters.errors.at(static_cast<std::size_t>(fault.cause));
  if (tracing()) trace(peer, Direction::kFault, "", fault.detail);
  return fault;
}

void Line::note_reply(const Peer& peer) {
  Station& own = station(peer);
  own.responsive = true;
  own.replies_late = false;
  Counters& counters = own.counters;
  ++counters.replies;
  const auto weight = static_cast<std::int64_t>(std::min<std::uint64_t>(counters.replies, 16));
  counters.last_latency = latency_;
  counters.mean_latency += (latency_ - counters.mean_latency) / weight;
  counters.worst_latency = std::max(counters.worst_latency, latency_);
}

Peer Line::peer(std::string name, int address, Duration timeout, Duration pause) const {
  if (bus_.transport != Transport::kSerial) timeout = std::max(timeout, kNetworkTimeout);
  if (is_modbus_tcp()) pause = {};
  return {std::move(name), address, bus_.timeout ? *bus_.timeout : timeout,
          bus_.pause ? *bus_.pause : pause};
}

Duration Line::cost(const Peer& peer, std::size_t bytes, Duration turnaround) const {
  const Duration gap = is_modbus_tcp() ? 1ms : connection_.speed().frame_gap();
  return gap + peer.pause + turnaround + wire_time(bytes);
}

void Line::set_speed(Speed speed) {
  if (speed == connection_.speed()) return;
  connection_.set_speed(speed);
  quiet_until_ = std::max(quiet_until_, clock_.now() + kBurstGap);  // meters drop what was noise
}

Duration Line::wire_time(std::size_t bytes) const {
  return is_modbus_tcp() ? Duration() : connection_.speed().wire_time(bytes);
}

Line::Station& Line::station(const Peer& peer) {
  return stations_[peer.name.empty() ? kScanStation : peer.address];
}

Counters Line::counters(int address) const {
  const auto found = stations_.find(address);
  return found == stations_.end() ? Counters() : found->second.counters;
}

void Line::trace(const Peer& peer, Direction direction, std::string bytes, std::string meaning) {
  tracer_->show({clock_.wall(), bus_.name, peer.name, peer.address, direction, std::move(bytes),
                 std::move(meaning)});
}

}  // namespace metergate::link
