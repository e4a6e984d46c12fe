#include "gateway/commands/areas.hpp"
#include "gateway/commands/checkup.hpp"
#include "gateway/commands/metrics.hpp"
#include "gateway/commands/support_bundle.hpp"

namespace metergate::commands {
namespace {

checkup::Checks examine_site(Call& call, const config::Site& site) {
  try {
    const checkup::Survey facts = checkup::survey(call, site);
    checkup::Checks checks = checkup::check_lines(site, facts);
    std::ranges::move(checkup::check_gateway(site, facts), std::back_inserter(checks));
    return checks;
  } catch (const store::StoreError& error) {
    return {{"store", "state_dir", checkup::Verdict::kFault, error.what(),
             "The disk is full or failing, or the store is damaged. Nothing else can be checked "
             "meanwhile.",
             "Free some space and read the kernel's log. The daemon then opens the store again, or "
             "its latest backup."}};
  }
}

Json run_doctor(Call& call) {
  using checkup::Verdict;
  const auto site = call.site();
  const checkup::Checks checks = examine_site(call, *site);
  const auto faults = std::ranges::count(checks, Verdict::kFault, &checkup::Check::verdict);
  Json result{{"gateway", site->gateway.id},
              {"time", site->gateway.zone.format(service::system_clock().instant())},
              {"faults", faults},
              {"warnings", std::ranges::count(checks, Verdict::kWarning, &checkup::Check::verdict)},
              {"checks", Json::array()}};
  for (const checkup::Check& check : checks) {
    result["checks"].push_back({{"check", check.name},
                                {"subject", check.subject},
                                {"verdict", checkup::kVerdictWords(check.verdict)},
                                {"finding", check.finding},
                                {"cause", check.cause},
                                {"next_step", check.next_step}});
  }
  if (faults > 0)
    result["failure"] = fmt::format("{} fault{} found", faults, faults == 1 ? "" : "s");
  return result;
}

Json run_metrics(Call& call) { return {{"text", prometheus_text(call.gateway())}}; }

Json run_support(Call& call) {
  call.attach(support_bundle(call));
  return {{"message",
           "The bundle holds no passwords or keys. It does name meters, users and addresses."}};
}

}  // namespace

std::vector<Command> doctor_commands() {
  return {
      {"doctor",
       "Check everything, and tell how to mend each fault",
       Role::kViewer,
       run_doctor,
       {},
       {"", "--format csv"}},
      {"metrics", "Print the metrics for Prometheus", Role::kViewer, run_metrics, {}, {""}},
      {"support",
       "Save a support bundle with no secrets in it",
       Role::kTechnician,
       run_support,
       {{"out", "FILE", "The zip file or its folder; this folder by default", Option::kOutput}},
       {"", "--out /media/usb"}},
  };
}

}  // namespace metergate::commands
