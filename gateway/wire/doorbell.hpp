#pragma once

#include <poll.h>
#include <sys/eventfd.h>

#include <chrono>

#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"
#include "gateway/base/unique_fd.hpp"

namespace metergate::wire {

// Lets another thread, or a signal handler, end a wait on sockets.
class Doorbell {
 public:
  Doorbell() : fd_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (!fd_) throw Failure("cannot create an event descriptor: {}", last_error());
  }

  int fd() const { return fd_.get(); }
  void ring() const { eventfd_write(fd(), 1); }
  void silence() const {
    eventfd_t rings = 0;
    eventfd_read(fd(), &rings);
  }
  void wait(std::chrono::milliseconds longest) const {
    pollfd bell{fd(), POLLIN, 0};
    ::poll(&bell, 1, static_cast<int>(longest.count()));
    silence();
  }

 private:
  UniqueFd fd_;
};

}  // namespace metergate::wire
