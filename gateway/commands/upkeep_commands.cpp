#include "gateway/commands/areas.hpp"
#include "gateway/config/oversights.hpp"

namespace metergate::commands {
namespace {

Json check_configuration(Call& call) {
  const config::Site site = config::load_site(call.config_file());
  Json warnings = Json::array();
  for (const config::Oversight& one :
       config::find_oversights(site, service::system_clock().instant())) {
    warnings.push_back({{"subject", one.subject}, {"warning", one.warning}});
  }
  return {{"file", site.file.string()},         {"buses", site.buses.size()},
          {"meters", site.meters.size()},       {"points", site.points.size()},
          {"contracts", site.contracts.size()}, {"warnings", warnings}};
}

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
      {"config check",
       "Check the configuration without applying it",
       Role::kViewer,
       check_configuration,
       {},
       {"", "--config draft.toml"},
       true},
      {"config reload",
       "Have the daemon apply the edited configuration",
       Role::kTechnician,
       reload,
       {},
       {""}},
      {"clock accept",
       "Confirm the clock after it was set back",
       Role::kTechnician,
       accept_clock,
       {},
       {""}},
  };
}

}  // namespace metergate::commands
