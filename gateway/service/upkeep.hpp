#pragma once

#include <chrono>
#include <optional>
#include <stop_token>

#include "gateway/service/gateway.hpp"

namespace metergate::service {

// Checks, backs up and prunes the store. A run may take minutes, but holds the gateway's turn only
// briefly, so give it a thread of its own. It must not run while the gateway is being mended.
class Upkeep {
 public:
  explicit Upkeep(Gateway& gateway) : gateway_(gateway) {}

  // Does what is due. Throws if the store fails.
  void run(const std::stop_token& stop = {});

 private:
  bool backup_due(Ledger& ledger) const;
  void back_up(const std::stop_token& stop);
  void check_store(const std::stop_token& stop);

  Gateway& gateway_;
  bool checked_ = false;
  std::optional<std::chrono::milliseconds> backup_failed_;  // the uptime
};

}  // namespace metergate::service
