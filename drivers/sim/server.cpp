#include "drivers/sim/server.hpp"

#include <sys/eventfd.h>

#include <algorithm>

#include "drivers/sim/port.hpp"
#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"

namespace metergate::sim {
namespace {

// How late an adapter may vanish or return when nothing else wakes the server.
constexpr auto kLongestWait = 100ms;

std::vector<int> wait_for_input(std::vector<pollfd>& fds, Tick until) {
  const auto left = std::max(until - Tick::clock::now(), Tick::duration{});
  const timespec timeout{0, static_cast<long>(std::chrono::nanoseconds(left).count())};
  ::ppoll(fds.data(), fds.size(), &timeout, nullptr);
  std::vector<int> readable;
  for (const auto& fd : fds) {
    if (fd.revents != 0) readable.push_back(fd.fd);
  }
  return readable;
}

}  // namespace

Time system_now() { return std::chrono::floor<Duration>(std::chrono::system_clock::now()); }

Server::Server(std::function<Time()> now)
    : now_(std::move(now)), wake_(::eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) {
  if (!wake_) throw Failure("cannot start the simulator: {}", last_error());
  thread_ = std::thread([this] { run(); });
}

Server::~Server() {
  {
    const std::scoped_lock hold(mutex_);
    stopping_ = true;
  }
  ::eventfd_write(wake_.get(), 1);
  thread_.join();
}

void Server::serve_pty(Bus& bus, const std::filesystem::path& link) {
  with([&] { ports_.push_back(open_pty_port(bus, link, now_())); });
}

int Server::serve_tcp(Bus& bus, Framing framing, int port, const std::string& host) {
  with([&] { ports_.push_back(open_tcp_port(bus, framing, host, port)); });
  return port;
}

void Server::with(const std::function<void()>& action) {
  const std::scoped_lock hold(mutex_);
  // A descriptor that is being polled does not really close, so the poll must end first.
  ::eventfd_write(wake_.get(), 1);
  const std::scoped_lock not_polling(polling_);
  action();
  for (const auto& port : ports_) port->follow_faults(now_());
}

void Server::run() {
  std::unique_lock hold(mutex_);
  while (!stopping_) {
    std::vector<pollfd> fds{{wake_.get(), POLLIN, 0}};
    Tick until = Tick::clock::now() + kLongestWait;
    for (const auto& port : ports_) until = std::min(until, port->watch(fds));

    std::unique_lock polling(polling_);
    hold.unlock();
    const auto readable = wait_for_input(fds, until);
    polling.unlock();
    hold.lock();

    eventfd_t wakes = 0;
    ::eventfd_read(wake_.get(), &wakes);
    const Time now = now_();
    for (const auto& port : ports_) {
      port->follow_faults(now);
      port->serve(readable, now);
    }
  }
}

}  // namespace metergate::sim
