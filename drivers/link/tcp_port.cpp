#include <fmt/core.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <cerrno>
#include <future>
#include <system_error>
#include <thread>

#include "drivers/link/system_port.hpp"

namespace metergate::link {
namespace {

constexpr Duration kConnectTimeout = 3s;

using Addresses = std::shared_ptr<addrinfo>;

Addresses look_up(const std::string& host, int port, int flags) {
  addrinfo hints{};
  hints.ai_flags = flags | AI_NUMERICSERV;
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (::getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &found) != 0) return {};
  return {found, ::freeaddrinfo};
}

// A peer that vanishes without a word is noticed within half a minute.
void tune(int fd) {
  const auto set = [&](int level, int option, int value) {
    ::setsockopt(fd, level, option, &value, sizeof value);
  };
  set(IPPROTO_TCP, TCP_NODELAY, 1);
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, 120);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 10);
  set(IPPROTO_TCP, TCP_USER_TIMEOUT, 30'000);
}

class TcpPort final : public SystemPort {
 public:
  TcpPort(BusSettings bus, const Signal& stop) : SystemPort(stop), bus_(std::move(bus)) {}

  std::optional<std::string> open(Speed /*speed*/) override {
    if (fd_) return std::nullopt;
    const Addresses addresses = resolve();
    if (!addresses) {
      return fmt::format("the host {} is not known; check its name, or give its address",
                         bus_.host);
    }
    int error = 0;
    for (const addrinfo* address = addresses.get(); address; address = address->ai_next) {
      error = connect_to(*address);
      if (error == 0) return std::nullopt;
    }
    return fmt::format("cannot connect to {}: {}; check the device, its port and the network",
                       bus_.place(), std::generic_category().message(error));
  }

 private:
  // A name server may take half a minute and cannot be interrupted, so it is asked on the side.
  // An answer that is too slow for this attempt serves the next.
  Addresses resolve() {
    if (Addresses numeric = look_up(bus_.host, bus_.port, AI_NUMERICHOST)) return numeric;
    if (!answer_.valid()) {
      std::packaged_task<Addresses()> question(
          [host = bus_.host, port = bus_.port] { return look_up(host, port, 0); });
      answer_ = question.get_future();
      std::thread(std::move(question)).detach();
    }
    const Uptime deadline = system_clock().now() + kConnectTimeout;
    while (answer_.wait_for(20ms) != std::future_status::ready) {
      if (await(-1, 0, Uptime::min()) == Arrival::kStopped || system_clock().now() > deadline) {
        return {};
      }
    }
    return answer_.get();
  }

  int connect_to(const addrinfo& address) {
    UniqueFd socket(::socket(address.ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (!socket) return errno;
    if (::connect(socket.get(), address.ai_addr, address.ai_addrlen) != 0 && errno != EINPROGRESS) {
      return errno;
    }
    if (await(socket.get(), POLLOUT, system_clock().now() + kConnectTimeout) != Arrival::kBytes) {
      return ETIMEDOUT;
    }
    int error = 0;
    socklen_t size = sizeof error;
    if (::getsockopt(socket.get(), SOL_SOCKET, SO_ERROR, &error, &size) != 0) return errno;
    if (error != 0) return error;
    tune(socket.get());
    fd_ = std::move(socket);
    return 0;
  }

  ssize_t transmit(ByteView bytes) override {
    return ::send(fd_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  }

  BusSettings bus_;
  std::future<Addresses> answer_;
};

}  // namespace

std::unique_ptr<SystemPort> make_tcp_port(const BusSettings& bus, const Signal& stop) {
  return std::make_unique<TcpPort>(bus, stop);
}

}  // namespace metergate::link
