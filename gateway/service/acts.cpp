#include "gateway/service/acts.hpp"

#include "gateway/service/review.hpp"

namespace metergate::service {
namespace {

using metering::Act;
using metering::ActKind;

void check_act(const Act& act, const config::Meter& meter) {
  if (act.until && *act.until <= act.at) throw InputError("--until must come after --at");
  if (act.last_check > act.at) throw InputError("--last-check must come before --at");
  if (act.check_due > act.at) throw InputError("--check-due must come before --at");
  if (act.kind != ActKind::kControlReading) return;
  if (!act.reading) throw InputError("a control-reading act needs --reading");
  if (act.until) throw InputError("a control-reading act has no --until");
  if (act.at != hour_of(act.at) && !meter.integral) {
    throw InputError(
        "a control reading replaces the register at an hour boundary, so --at must be "
        "on the hour");
  }
}

// Readings taken with acts stand among the meter's registers, where the rules look for them.
void apply_acts(Ledger& ledger, const MeterState& meter, const std::string& cause) {
  store::Readings readings = ledger.store.readings(meter.id);
  readings.remove_act_registers();
  for (const auto& [name, point] : ledger.points) {
    if (point.settings->meter != meter.name()) continue;
    for (const Act& act : store::in_force(ledger.store.documents.acts(point.id))) {
      if (!act.reading) continue;
      // The act's own hour is set aside, so its reading closes the hours before that one [A 3.2].
      const bool control = act.kind == ActKind::kControlReading;
      readings.put(
          store::RegisterRow{control ? act.at : hour_of(act.at),
                             control ? metering::Source::kOverride : metering::Source::kAct,
                             {{act.reading}}});
    }
  }
  review_entered_registers(ledger, meter, cause);
  // An act can move the readings that enclose any earlier gap. Only hours that differ are revised.
  ledger.touch(meter, kFirstHour, cause);
}

}  // namespace

std::int64_t add_act(Ledger& ledger, const PointState& point, const Act& act,
                     const store::Signature& signature) {
  const MeterState& meter = ledger.meter(point.settings->meter);
  check_act(act, *meter.settings);
  for (Act other : store::in_force(ledger.store.documents.acts(point.id))) {
    const std::int64_t id = std::exchange(other.id, act.id);
    if (other == act) throw InputError("this act is already entered, as act {}", id);
  }
  const std::int64_t id = ledger.store.documents.add_act(point.id, act, signature);
  apply_acts(ledger, meter, fmt::format("act {} ({})", id, metering::kActKindNames(act.kind)));
  ledger.alerts.note(ledger.now.time, Severity::kInfo, "act-entered", point.settings->name,
                     fmt::format("act {}: {} at {}, by {}", id, metering::kActKindNames(act.kind),
                                 ledger.zone().format(act.at), signature.author));
  return id;
}

const PointState& withdraw_act(Ledger& ledger, std::int64_t id, const store::Signature& signature) {
  for (const auto& [name, point] : ledger.points) {
    for (const auto& act : ledger.store.documents.acts(point.id)) {
      if (act.content.id != id) continue;
      if (act.withdrawn) throw InputError("act {} is already withdrawn", id);
      ledger.store.documents.withdraw_act(id, signature);
      apply_acts(ledger, ledger.meter(point.settings->meter),
                 fmt::format("the withdrawal of act {}", id));
      ledger.alerts.note(ledger.now.time, Severity::kInfo, "act-withdrawn", name,
                         fmt::format("act {}, by {}", id, signature.author));
      return point;
    }
  }
  throw InputError("there is no act {}; see `metergate act list`", id);
}

}  // namespace metergate::service
