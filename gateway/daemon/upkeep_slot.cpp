#include "gateway/daemon/upkeep_slot.hpp"

#include <spdlog/spdlog.h>

#include <condition_variable>
#include <mutex>

#include "gateway/service/upkeep.hpp"

namespace metergate::daemon {

void UpkeepSlot::start(service::Gateway& gateway) {
  if (thread_.joinable()) return;
  thread_ = std::jthread([&gateway](const std::stop_token& stop) {
    service::Upkeep upkeep(gateway);
    std::mutex mutex;
    std::condition_variable_any pause;
    std::unique_lock lock(mutex);
    while (!stop.stop_requested()) {
      try {
        upkeep.run(stop);
      } catch (const std::exception& error) {
        spdlog::warn("the store's upkeep is put off: {}", error.what());
      }
      pause.wait_for(lock, stop, 10min, [] { return false; });
    }
  });
}

}  // namespace metergate::daemon
