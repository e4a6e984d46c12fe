#include "drivers/sim/port.hpp"

#include <sys/socket.h>

#include <algorithm>
#include <cerrno>

#include "gateway/base/errors.hpp"

namespace metergate::sim {
namespace {

constexpr std::size_t kLongestFrame = 260;
constexpr std::size_t kMostChunksWaiting = 4096;

}  // namespace

Stream::Stream(UniqueFd fd, Bus& bus, Framing framing, bool terminal, Time now)
    : fd_(std::move(fd)), bus_(bus), framing_(framing), terminal_(terminal) {
  if (Bytes stale = bus_.on_connect(now); !stale.empty()) due_.emplace(Tick{}, std::move(stale));
}

bool Stream::serve(Time now) {
  if (!receive(now)) return false;
  while (next_due() <= Tick::clock::now()) {
    const Bytes bytes = std::move(due_.extract(due_.begin()).mapped());
    last_sent_ = Tick::clock::now();
    // What a master has no room for is lost, as on a wire.
    const auto sent = terminal_ ? ::write(fd(), bytes.data(), bytes.size())
                                : ::send(fd(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EAGAIN) return terminal_;
  }
  return true;
}

bool Stream::receive(Time now) {
  std::array<std::uint8_t, 512> buffer{};
  const auto count = ::read(fd(), buffer.data(), buffer.size());
  if (count <= 0) return terminal_ || (count < 0 && (errno == EAGAIN || errno == EINTR));
  append(received_, ByteView(buffer).first(static_cast<std::size_t>(count)));
  if (framing_ == Framing::kRtu) {
    take_rtu_frame(now);
  } else {
    take_tcp_frames(now);
  }
  return true;
}

// A busy machine cannot time silences, so a frame is the longest tail whose checksum is right.
void Stream::take_rtu_frame(Time now) {
  if (received_.size() > kLongestFrame) {
    received_.erase(received_.begin(), received_.end() - kLongestFrame);
  }
  for (ByteView tail = received_; !tail.empty(); tail = tail.subspan(1)) {
    if (!has_valid_crc(tail)) continue;
    schedule(
        bus_.exchange(tail, now, terminal_ ? std::optional(terminal_baud(fd())) : std::nullopt));
    received_.clear();
    return;
  }
}

void Stream::take_tcp_frames(Time now) {
  while (received_.size() >= 6) {
    const int size = 6 + word_at(received_, 4);
    if (std::cmp_greater(size, kLongestFrame)) return received_.clear();
    if (std::cmp_less(received_.size(), size)) return;
    schedule(bus_.exchange_tcp(ByteView(received_).first(static_cast<std::size_t>(size)), now));
    received_.erase(received_.begin(), received_.begin() + size);
  }
}

// A master that keeps no gap between frames gains nothing by it on a paced line.
void Stream::schedule(Reply reply) {
  Tick start = Tick::clock::now();
  const Tick line_free = last_sent_ + bus_.wire().frame_gap();
  if (framing_ == Framing::kRtu && start < line_free) {
    ++bus_.traffic().short_gaps;
    if (bus_.wire().paced) start = line_free;
  }
  if (due_.size() > kMostChunksWaiting) return;
  for (auto& chunk : reply) due_.emplace(start + chunk.delay, std::move(chunk.bytes));
}

void Port::follow_faults(Time now) {
  if (present_ != bus_.vanished(now)) return;
  if (present_) {
    streams_.clear();
    close();
    present_ = false;
    return;
  }
  try {
    open(now);
    present_ = true;
  } catch (const Failure&) {
    close();  // Someone else holds the place for now: it is tried again on the next round.
  }
}

Tick Port::watch(std::vector<pollfd>& fds) const {
  Tick next = Tick::max();
  if (listener() >= 0) fds.push_back({listener(), POLLIN, 0});
  for (const auto& stream : streams_) {
    fds.push_back({stream.fd(), POLLIN, 0});
    next = std::min(next, stream.next_due());
  }
  return next;
}

void Port::serve(const std::vector<int>& readable, Time now) {
  const auto is_readable = [&](int fd) {
    return std::ranges::find(readable, fd) != readable.end();
  };
  streams_.remove_if([&](Stream& stream) {
    const bool has_work = is_readable(stream.fd()) || stream.next_due() <= Tick::clock::now();
    return has_work && !stream.serve(now);
  });
  if (is_readable(listener())) accept(now);
}

}  // namespace metergate::sim
