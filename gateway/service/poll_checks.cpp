#include "gateway/service/poll_checks.hpp"

#include "gateway/service/identity.hpp"

namespace metergate::service {
namespace {

void report_difference(Ledger& ledger, const MeterState& meter, const char* kind,
                       const std::optional<std::string>& difference, const char* mend) {
  if (!difference) return ledger.alerts.clear(ledger.now.time, kind, meter.name());
  ledger.alerts.raise(ledger.now.time, Severity::kFault, kind, meter.name(), *difference + mend);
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
  if (poll.serial) {
    report_difference(ledger, meter, "serial-mismatch", serial_difference(*meter.settings, poll),
                      "; check the address, or record the replacement");
  }
  report_difference(ledger, meter, "ratio-mismatch", ratio_difference(*meter.settings, poll),
                    "; check both against the transformers' nameplates");
  check_wiring(ledger, meter);
}

}  // namespace metergate::service
