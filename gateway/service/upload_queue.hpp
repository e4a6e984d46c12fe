#pragma once

#include "gateway/metering/outbox.hpp"
#include "gateway/service/gateway.hpp"

namespace metergate::service {

// The store's queue as the uplink sees it: each entry with its content.
class UploadQueue : public metering::Outbox {
 public:
  explicit UploadQueue(Gateway& gateway) : gateway_(gateway) {}

  metering::Incarnation incarnation() override;
  std::vector<metering::Outgoing> pending_after(std::int64_t sequence,
                                                std::size_t most_values) override;
  void acknowledge(std::span<const std::int64_t> sequences) override;
  void set_aside(std::int64_t sequence, const std::string& reason) override;

 private:
  Gateway& gateway_;
};

}  // namespace metergate::service
