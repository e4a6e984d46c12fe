#include "gateway/service/replacements.hpp"

#include "gateway/service/adoption.hpp"
#include "gateway/service/review.hpp"

namespace metergate::service {
namespace {

void apply_replacements(Ledger& ledger, const MeterState& meter, const std::string& cause) {
  review_entered_registers(ledger, meter, cause);
  ledger.touch(meter, kFirstHour, cause);
  adopt_configuration(ledger);
}

}  // namespace

std::int64_t add_replacement(Ledger& ledger, const MeterState& meter,
                             metering::Replacement replacement, const store::Signature& signature) {
  const auto& line = meter.settings->line;
  if ((replacement.ct || replacement.vt) && line && line->model->primary()) {
    throw InputError(
        "a meter of model {} applies its ratios itself; program them into the meter, "
        "and leave out --ct and --vt",
        line->model->name);
  }
  if (!replacement.new_meter && !replacement.ct && !replacement.vt) {
    throw InputError("with --same-meter, give the new --ct or --vt");
  }

  for (const auto& other : store::in_force(ledger.store.documents.replacements(meter.id))) {
    if (other.at != replacement.at) continue;
    throw InputError("replacement {} has the same time; withdraw it first", other.id);
  }
  for (const Channel channel : kChannels) {
    // The same meter shows the same before and after.
    if (replacement.new_meter) break;
    auto& closing = replacement.closing[channel];
    auto& opening = replacement.opening[channel];
    if (!closing) closing = opening;
    if (!opening) opening = closing;
  }
  const std::int64_t id = ledger.store.documents.add_replacement(meter.id, replacement, signature);
  apply_replacements(ledger, meter, fmt::format("replacement {}", id));
  ledger.alerts.note(ledger.now.time, Severity::kInfo, "replacement-entered", meter.name(),
                     fmt::format("replacement {}: the {} at {}, by {}", id,
                                 replacement.new_meter ? "meter" : "transformers",
                                 ledger.zone().format(replacement.at), signature.author));
  return id;
}

const MeterState& withdraw_replacement(Ledger& ledger, std::int64_t id,
                                       const store::Signature& signature) {
  for (const auto& [name, meter] : ledger.meters) {
    for (const auto& replacement : ledger.store.documents.replacements(meter.id)) {
      if (replacement.content.id != id) continue;
      if (replacement.withdrawn) throw InputError("replacement {} is already withdrawn", id);
      ledger.store.documents.withdraw_replacement(id, signature);
      apply_replacements(ledger, meter, fmt::format("the withdrawal of replacement {}", id));
      return meter;
    }
  }
  throw InputError("there is no replacement {}; see `metergate replacement list`", id);
}

}  // namespace metergate::service
