#pragma once

#include <chrono>
#include <filesystem>
#include <memory>
#include <optional>

#include "gateway/service/gateway.hpp"

namespace metergate::web {
class Server;
}

namespace metergate::daemon {

// Holds the web console, which a reload may start, replace or end.
class WebSlot {
 public:
  // Only the main loop calls these. `follow` is cheap while [web] is as before.
  void follow(service::Gateway& gateway);
  void stop();

 private:
  void start(service::Gateway& gateway);

  std::weak_ptr<const config::Site> followed_;
  std::optional<config::Web> settings_;
  std::filesystem::file_time_type certificate_time_;
  std::optional<std::chrono::steady_clock::time_point> retry_at_;
  std::shared_ptr<web::Server> server_;
};

}  // namespace metergate::daemon
