#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "gateway/base/unique_fd.hpp"
#include "gateway/daemon/health.hpp"

namespace metergate::daemon {

// The service manager that started the daemon, if one did. It speaks sd_notify(3) itself: that is
// one datagram, and libsystemd would bring five more libraries into memory.
class Supervisor {
 public:
  // Reads NOTIFY_SOCKET and WATCHDOG_USEC, so make it before any thread.
  Supervisor();

  void ready();
  // Call it after every round. It feeds the watchdog if the health allows.
  void report(const Health& health);
  void stopping();

 private:
  void send(const std::string& message) const;

  std::string address_;
  UniqueFd socket_;
  std::chrono::microseconds watchdog_{};  // zero if there is none
  std::chrono::steady_clock::time_point next_report_;
  std::optional<Health> reported_;
};

}  // namespace metergate::daemon
