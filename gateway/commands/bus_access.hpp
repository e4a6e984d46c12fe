#pragma once

#include <optional>
#include <string>
#include <utility>

#include "gateway/commands/call.hpp"

namespace metergate::commands {

// The daemon's buses or, with the daemon stopped, our own for as long as the command runs.
class BusAccess {
 public:
  // The sink hears only from buses of our own.
  explicit BusAccess(
      const Call& call, acquisition::Sink sink = [](const acquisition::Observation&) {})
      : buses_(call.gateway().runtime().buses) {
    if (buses_ == nullptr) buses_ = &own_.emplace(std::move(sink));
  }

  bool is_own() const { return own_.has_value(); }

  // An empty name means every bus.
  void start(acquisition::Settings settings, const std::string& bus) {
    if (!own_) return;
    if (!bus.empty()) {
      std::erase_if(settings.buses, [&](const auto& one) { return one.name != bus; });
      std::erase_if(settings.meters, [&](const auto& one) { return one.bus != bus; });
    }
    own_->configure(settings);
  }

  acquisition::Acquisition* operator->() { return buses_; }

 private:
  std::optional<acquisition::Acquisition> own_;
  acquisition::Acquisition* buses_;
};

}  // namespace metergate::commands
