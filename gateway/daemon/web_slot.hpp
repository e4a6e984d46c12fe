#pragma once

#include "gateway/service/gateway.hpp"

namespace metergate::daemon {

// Holds the web console, which a reload may start, replace or end.
class WebSlot {
 public:
  // Only the main loop calls these. `follow` is cheap while [web] is as before.
  void follow(service::Gateway& gateway);
  void stop();
};

}  // namespace metergate::daemon
