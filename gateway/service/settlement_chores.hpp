#pragma once

#include "gateway/service/gateway.hpp"

namespace metergate::service {

// What the daemon does by itself when a day or a month has ended.
class SettlementChores {
 public:
  // Cheap while nothing is due.
  void run(Gateway& gateway);
};

}  // namespace metergate::service
