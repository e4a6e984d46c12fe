#include "gateway/service/poll_checks.hpp"

namespace metergate::service {
namespace {

std::string_view without_leading_zeros(std::string_view serial) {
  return serial.substr(std::min(serial.find_first_not_of('0'), serial.size()));
}

void check_serial(Ledger& ledger, const MeterState& meter, const acquisition::Poll& poll) {
  const auto& expected = meter.settings->serial;
  if (!poll.serial) return;
  if (!expected || without_leading_zeros(*expected) == without_leading_zeros(*poll.serial)) {
    return ledger.alerts.clear(ledger.now.time, "serial-mismatch", meter.name());
  }
  ledger.alerts.raise(ledger.now.time, Severity::kFault, "serial-mismatch", meter.name(),
                      fmt::format("the meter's serial number is {}, but the configuration says {}; "
                                  "check the address, or record the replacement",
                                  *poll.serial, *expected));
}

void check_ratios(Ledger& ledger, const MeterState& meter, const acquisition::Poll& poll) {
  const config::Meter& settings = *meter.settings;
  std::vector<std::string> differences;
  const auto compare = [&](const char* name, const auto& stored, const auto& configured) {
    if (!stored || stored == configured.value_or(Ratio())) return;
    // A meter that applies no ratios is often left at the factory's 1; one that applies its own
    // needs none configured.
    if (settings.line->model->primary() ? !configured : stored == Ratio()) return;
    differences.push_back(fmt::format("{} is {} in the meter but {} in the configuration", name,
                                      stored->text(), configured.value_or(Ratio()).text()));
  };
  compare("ct", poll.ratios.ct, settings.ct);
  compare("vt", poll.ratios.vt, settings.vt);
  if (differences.empty())
    return ledger.alerts.clear(ledger.now.time, "ratio-mismatch", meter.name());
  ledger.alerts.raise(ledger.now.time, Severity::kFault, "ratio-mismatch", meter.name(),
                      join(differences) + "; check both against the transformers' nameplates");
}

analysis::MeterWatch& watch_of(Ledger& ledger, MeterState& meter) {
  if (meter.watch) return *meter.watch;
  const config::Meter& settings = *meter.settings;
  meter.watch.emplace(analysis::WatchSettings{
      settings.wiring, {settings.limits.resolution, settings.limits.float32}});
  for (const std::string& kind : analysis::kKindNames.all()) {
    if (const auto since = ledger.alerts.open_since(kind, meter.name())) {
      meter.watch->resume(*analysis::kKindNames.parse(kind), *since);
    }
  }
  return *meter.watch;
}

void check_wiring(Ledger& ledger, MeterState& meter) {
  const LatestPoll& latest = *meter.latest;
  analysis::Poll poll{latest.time.value_or(ledger.now.time), latest.poll.instantaneous};
  for (const Channel channel : kChannels) {
    if (metering::is_usable(latest.verdicts[channel]))
      poll.registers[channel] = latest.poll.energy[channel];
  }
  for (const analysis::Finding& found : watch_of(ledger, meter).observe(poll)) {
    const std::string kind(analysis::kKindNames(found.kind));
    ledger.alerts.raise(found.from, found.severity, kind, meter.name(), found.detail);
    if (found.to) ledger.alerts.clear(*found.to, kind, meter.name());
  }
}

}  // namespace

void check_poll(Ledger& ledger, MeterState& meter) {
  const acquisition::Poll& poll = meter.latest->poll;
  check_serial(ledger, meter, poll);
  check_ratios(ledger, meter, poll);
  check_wiring(ledger, meter);
}

}  // namespace metergate::service
