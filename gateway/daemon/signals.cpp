#include "gateway/daemon/signals.hpp"

#include <sys/signalfd.h>

#include <csignal>

#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"

namespace metergate::daemon {

Signals::Signals() {
  // A closed socket or a file at its size limit is an error to handle, not a reason to die.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  sigset_t set;
  sigemptyset(&set);
  for (const int number : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&set, number);
  ::pthread_sigmask(SIG_BLOCK, &set, nullptr);
  signals_.reset(::signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK));
  if (!signals_) throw Failure("signalfd: {}", last_error());
}

std::optional<int> Signals::take() {
  signalfd_siginfo received{};
  if (::read(signals_.get(), &received, sizeof received) <= 0) return std::nullopt;
  return static_cast<int>(received.ssi_signo);
}

}  // namespace metergate::daemon
