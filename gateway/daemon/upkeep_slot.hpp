#pragma once

#include <thread>

#include "gateway/service/gateway.hpp"

namespace metergate::daemon {

// Runs the store's upkeep on a thread of its own. Only the main loop calls it.
class UpkeepSlot {
 public:
  // Does nothing while it is running.
  void start(service::Gateway& gateway);
  // Breaks off a backup that is under way.
  void stop() { thread_ = {}; }

 private:
  std::jthread thread_;
};

}  // namespace metergate::daemon
