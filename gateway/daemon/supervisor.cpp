#include "gateway/daemon/supervisor.hpp"

#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstdlib>

#include "gateway/base/exact.hpp"

namespace metergate::daemon {
namespace {

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

}  // namespace

Supervisor::Supervisor() : address_(variable("NOTIFY_SOCKET")) {
  if (address_.empty() || address_.size() >= sizeof sockaddr_un::sun_path) return;
  if (address_.front() == '@') address_.front() = '\0';
  socket_.reset(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const std::string_view watched = variable("WATCHDOG_PID");
  if (watched.empty() || parse_decimal(watched, 0) == ::getpid()) {
    watchdog_ = std::chrono::microseconds(parse_decimal(variable("WATCHDOG_USEC"), 0).value_or(0));
  }
}

void Supervisor::ready() { send("READY=1"); }

void Supervisor::stopping() { send("STOPPING=1\nSTATUS=saving what has been read"); }

void Supervisor::report(const Health& health) {
  constexpr std::chrono::microseconds kLongestPause = std::chrono::seconds(5);
  const bool watched = watchdog_.count() > 0;
  const auto now = std::chrono::steady_clock::now();
  if (reported_ == health && (!watched || now < next_report_)) return;
  reported_ = health;
  next_report_ = now + std::min(watchdog_ / 4, kLongestPause);

  std::string message = "STATUS=" + health.status;
  std::ranges::replace(message, '\n', ' ');  // a second line would be a second order
  if (watched && health.state == Health::kProgressing) message += "\nWATCHDOG=1";
  if (watched && health.state == Health::kWaitingForSpace) {
    message += fmt::format("\nEXTEND_TIMEOUT_USEC={}", watchdog_.count());
  }
  send(message);
}

void Supervisor::send(const std::string& message) const {
  if (!socket_) return;
  sockaddr_un to{.sun_family = AF_UNIX};
  std::ranges::copy(address_, to.sun_path);
  ::sendto(socket_.get(), message.data(), message.size(), MSG_NOSIGNAL,
           reinterpret_cast<const sockaddr*>(&to),
           static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + address_.size()));
}

}  // namespace metergate::daemon
