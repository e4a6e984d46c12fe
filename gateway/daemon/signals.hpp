#pragma once

#include <optional>

#include "gateway/base/unique_fd.hpp"

namespace metergate::daemon {

// SIGTERM, SIGINT and SIGHUP as a descriptor. Make it before any thread, so that all inherit it.
class Signals {
 public:
  Signals();

  int descriptor() const { return signals_.get(); }
  std::optional<int> take();

 private:
  UniqueFd signals_;
};

}  // namespace metergate::daemon
