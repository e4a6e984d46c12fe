#pragma once

#include <memory>
#include <mutex>

#include "gateway/service/upload_queue.hpp"

namespace metergate::daemon {

// Holds the uplink, which a reload may start, replace or end while other threads use it.
class UplinkSlot {
 public:
  // Leaves a running uplink alone unless its settings changed. One thread at a time may call these.
  void configure(service::Gateway& gateway);
  void stop();

  void wake() const;
  std::optional<uplink::Status> status() const;

 private:
  mutable std::mutex mutex_;
  std::unique_ptr<uplink::Uplink> uplink_;
  std::optional<service::UploadQueue> queue_;
  std::optional<uplink::Settings> settings_;
  std::string zone_;
};

}  // namespace metergate::daemon
