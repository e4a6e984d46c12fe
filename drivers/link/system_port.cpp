#include "drivers/link/system_port.hpp"

#include <poll.h>
#include <sys/eventfd.h>

#include <array>
#include <cerrno>

#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"

namespace metergate::link {
namespace {

void poll_until(std::span<pollfd> watched, Uptime deadline) {
  while (true) {
    const Uptime now = system_clock().now();
    const Duration left = deadline > now ? std::min<Duration>(deadline - now, 24h) : Duration();
    timespec wait{};
    wait.tv_sec = static_cast<decltype(wait.tv_sec)>(left / 1s);
    wait.tv_nsec = static_cast<decltype(wait.tv_nsec)>(left % 1s / 1ns);
    if (::ppoll(watched.data(), watched.size(), &wait, nullptr) >= 0 || errno != EINTR) return;
  }
}

bool would_block() { return errno == EAGAIN || errno == EINTR; }

}  // namespace

Signal::Signal() : fd_(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (!fd_) throw Failure("cannot start a bus: {}", last_error());
}

void Signal::raise() {
  raised_ = true;
  ::eventfd_write(fd_.get(), 1);
}

void Signal::clear() {
  eventfd_t count = 0;
  ::eventfd_read(fd_.get(), &count);
  raised_ = false;
}

Arrival SystemPort::await(int fd, short events, Uptime deadline) const {
  std::array watched{pollfd{stop_.fd(), POLLIN, 0}, pollfd{fd, events, 0}};
  poll_until(watched, deadline);
  if (watched[0].revents != 0) return Arrival::kStopped;
  return watched[1].revents != 0 ? Arrival::kBytes : Arrival::kSilence;
}

void SystemPort::idle(const Signal& wake, Uptime deadline) const {
  std::array watched{pollfd{stop_.fd(), POLLIN, 0}, pollfd{wake.fd(), POLLIN, 0},
                     pollfd{fd_.get(), POLLIN, 0}};
  poll_until(watched, deadline);
}

bool SystemPort::write(ByteView bytes) {
  const Uptime deadline = system_clock().now() + 2s;
  while (!bytes.empty()) {
    const ssize_t written = transmit(bytes);
    if (written > 0) {
      bytes = bytes.subspan(static_cast<std::size_t>(written));
    } else if (!would_block() || system_clock().now() > deadline ||
               await(fd_.get(), POLLOUT, deadline) != Arrival::kBytes) {
      return false;
    }
  }
  return true;
}

Arrival SystemPort::read(Bytes& into, Uptime deadline) {
  while (true) {
    const Arrival arrival = await(fd_.get(), POLLIN, deadline);
    if (arrival != Arrival::kBytes) return arrival;
    std::array<std::uint8_t, 512> block{};
    const ssize_t count = ::read(fd_.get(), block.data(), block.size());
    if (count > 0) {
      into.insert(into.end(), block.begin(), block.begin() + count);
      return Arrival::kBytes;
    }
    if (count == 0 || !would_block()) return Arrival::kLost;
    if (system_clock().now() >= deadline) return Arrival::kSilence;
  }
}

std::unique_ptr<SystemPort> make_port(const BusSettings& bus, const Signal& stop) {
  return bus.transport == Transport::kSerial ? make_serial_port(bus, stop)
                                             : make_tcp_port(bus, stop);
}

}  // namespace metergate::link
