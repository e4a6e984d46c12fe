#include "gateway/commands/areas.hpp"

namespace metergate::commands {
namespace {

Json reload(Call& call) {
  const auto& apply = call.gateway().runtime().reload;
  if (!apply) throw Failure("the daemon is not running; it reads the configuration when it starts");
  apply();
  return call.change([](Ledger&) { return Json{{"message", "The configuration is applied."}}; });
}

Json accept_clock(Call& call) {
  return call.change([&](Ledger& ledger) {
    service::accept_clock(ledger);
    return Json{{"message", fmt::format("No reading later than {} is used now.",
                                        ledger.zone().format(ledger.now.time))}};
  });
}

}  // namespace

std::vector<Command> upkeep_commands() {
  return {
      {"config reload", "Have the daemon apply the edited configuration", Role::kTechnician, reload, {}, {""}},
      {"clock accept", "Confirm the clock after it was set back", Role::kTechnician, accept_clock, {}, {""}},
  };
}

}  // namespace metergate::commands
