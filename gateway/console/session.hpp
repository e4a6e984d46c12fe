#pragma once

#include <filesystem>
#include <optional>

#include "gateway/commands/request.hpp"
#include "gateway/service/gateway.hpp"
#include "gateway/store/state_lock.hpp"

namespace metergate::console {

// Runs commands through the daemon's socket or, with the daemon stopped, on the store itself.
class Session {
 public:
  explicit Session(std::filesystem::path config) : config_(std::move(config)) {}

  // A list that comes in pages is returned whole.
  commands::Reply run(commands::Request request, const commands::Progress& progress = {});

 private:
  commands::Reply run_once(commands::Request request, const commands::Progress& progress);

  std::filesystem::path config_;
  std::optional<store::StateLock> lock_;
  std::optional<service::Gateway> gateway_;
};

}  // namespace metergate::console
