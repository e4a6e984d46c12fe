#include "gateway/analysis/meter_watch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace metergate::analysis {
namespace {

using metering::Severity;

constexpr unsigned kAllPhases = 0b111;
constexpr double kVoltageClearsWithin = 0.09;

// "L1 (0.0 V, 3.20 A, 0 W) and L2 (...)"
std::string phase_values(unsigned phases, const Instantaneous& values) {
  std::vector<std::string> named;
  for (std::size_t phase = 0; phase < 3; ++phase) {
    if ((phases >> phase & 1) == 0) continue;
    std::vector<std::string> parts;
    if (const auto volts = values.voltage_v[phase])
      parts.push_back(fmt::format("{:.1f} V", *volts));
    if (const auto amps = values.current_a[phase]) parts.push_back(fmt::format("{:.2f} A", *amps));
    if (const auto watts = values.power_w[phase]) parts.push_back(fmt::format("{:.0f} W", *watts));
    named.push_back(fmt::format("L{} ({})", phase + 1, join(parts)));
  }
  return join(named, " and ");
}

std::string wiring_detail(Kind kind, const std::string& phases, Nominal nominal) {
  switch (kind) {
    case Kind::kSupplyOutage:
      return "No phase has voltage or current: the supply is off. If the site has power, check the "
             "meter's voltage fuses and its test block.";
    case Kind::kLostPhase:
      return fmt::format(
          "The voltage is lost on {}. The supply has lost a phase, or a fuse has "
          "blown. Measure the voltage ahead of the meter.",
          phases);
    case Kind::kCurrentWithoutVoltage:
      return fmt::format(
          "Current flows without voltage on {}, so that use is not counted. The "
          "phase is lost in the meter's voltage circuit: check its fuse, the VT and "
          "the test block.",
          phases);
    case Kind::kOpenCt:
      return fmt::format(
          "No current on {} while the other phases are loaded. The CT circuit may be "
          "open or left shorted. Compare with a clamp meter; an open CT carries a "
          "dangerous voltage.",
          phases);
    case Kind::kReversedCt:
      return fmt::format(
          "Power flows backwards on {}. The CT is probably reversed or on another "
          "phase's terminals, so too little is counted. Check its wiring, unless the "
          "point does export.",
          phases);
    default:
      return fmt::format(
          "The voltage on {} is over 10% from the nominal {} V. Check the neutral and "
          "the transformer's tap, then tell the network company.",
          phases,
          nominal.low == nominal.high ? fmt::format("{}", nominal.low)
                                      : fmt::format("{} or {}", nominal.low, nominal.high));
  }
}

Severity severity_of(Kind kind) {
  const bool counts_rightly = kind == Kind::kVoltageOutOfRange || kind == Kind::kSupplyOutage;
  return counts_rightly ? Severity::kWarning : Severity::kFault;
}

Finding cleared(Kind kind, Instant from, Instant to) {
  return {kind, severity_of(kind), "The readings are normal again.", from, to};
}

// Whether one phase shows the condition. An outage is not also three lost phases.
std::optional<bool> shows(Kind kind, const PhaseSigns& signs, bool outage) {
  if (kind == Kind::kOpenCt) return signs.open_ct;
  if (kind == Kind::kReversedCt) return signs.reversed_ct;
  if (!signs.dead || !*signs.dead) return signs.dead;
  if (kind == Kind::kSupplyOutage) return outage;
  if (outage) return std::nullopt;
  if (kind == Kind::kLostPhase) return signs.loaded != true;
  // A load that pauses has not mended the voltage circuit.
  return signs.loaded == true ? std::optional(true) : std::nullopt;
}

}  // namespace

void MeterWatch::resume(Kind kind, Instant from) {
  if (kind == Kind::kStuckRegister) register_.resume_stuck(from);
  if (kind >= Kind::kStuckRegister) return;
  condition(kind) = {.open = kAllPhases, .resumed = true, .from = from};
}

// The first voltage that fits a standard is kept, so that a deep sag is not taken for a lower one.
Nominal MeterWatch::nominal_for(const Instantaneous& values) {
  if (const auto given = wiring_.nominal_v) return {*given, *given};
  const Nominal nearest = infer_nominal(values);
  const auto fits = [&](auto volts) { return volts && nearest.admits(*volts); };
  // Unless that first one was itself a sag of a 230 V supply.
  if ((!inferred_ || (nearest.low > inferred_->low && inferred_->high < 220)) &&
      std::ranges::any_of(values.voltage_v, fits)) {
    inferred_ = nearest;
  }
  return inferred_.value_or(nearest);
}

MeterWatch::Evidence MeterWatch::evidence(Kind kind, const Instantaneous& values, Nominal nominal) {
  const auto signs = phase_signs(values, wiring_, nominal);
  const auto phases = static_cast<std::size_t>(std::clamp(values.phases, 1, 3));
  const bool outage = std::all_of(signs.begin(), signs.begin() + phases, [](const PhaseSigns& of) {
    return of.dead == true && of.loaded != true;
  });
  Evidence seen{.absent = kAllPhases >> phases << phases};
  for (std::size_t phase = 0; phase < phases; ++phase) {
    const Phases bit = 1U << phase;
    std::optional<bool> shown;
    if (kind != Kind::kVoltageOutOfRange) {
      shown = shows(kind, signs[phase], outage);
    } else if (signs[phase].dead == false) {
      const bool open = (condition(kind).open & bit) != 0;
      shown = !nominal.admits(*values.voltage_v[phase], open ? kVoltageClearsWithin : 0.1);
    }
    const bool named_otherwise =
        kind == Kind::kLostPhase && (condition(Kind::kCurrentWithoutVoltage).open & bit) != 0;
    if (shown) (*shown && !named_otherwise ? seen.present : seen.absent) |= bit;
  }
  return seen;
}

void MeterWatch::debounce(Kind kind, Evidence seen, const Poll& poll, Nominal nominal,
                          std::vector<Finding>& changes) {
  Condition& state = condition(kind);
  if (state.resumed && seen.present != 0) state = {.open = seen.present, .from = state.from};
  // A phase that shows nothing either way stays as it was.
  const Phases now = seen.present | (state.open & ~seen.absent);
  if (now == state.open || (state.resumed && now != 0)) {
    state.polls = 0;
    return;
  }
  // The phases may vary while a condition builds up.
  if (state.polls == 0 || (state.open != 0 && now != state.pending)) {
    state.polls = 0;
    state.pending_from = poll.time;
  }
  state.pending = now;
  if (++state.polls < kPollsToChange) return;

  // A change of phases renews the finding, so that its words stay true.
  if (state.open != 0) changes.push_back(cleared(kind, state.from, state.pending_from));
  state = {.open = now, .from = state.pending_from};
  if (now == 0) return;
  changes.push_back({kind, severity_of(kind),
                     wiring_detail(kind, phase_values(now, poll.values), nominal), state.from});
}

std::vector<Finding> MeterWatch::observe(const Poll& poll) {
  std::vector<Finding> changes;
  const Nominal nominal = nominal_for(poll.values);
  for (const Kind kind : {Kind::kSupplyOutage, Kind::kCurrentWithoutVoltage, Kind::kLostPhase,
                          Kind::kVoltageOutOfRange, Kind::kOpenCt, Kind::kReversedCt}) {
    debounce(kind, evidence(kind, poll.values, nominal), poll, nominal, changes);
  }
  if (auto change = register_.observe(poll)) {
    const bool told = change->kind == Kind::kSupplyOutage && condition(change->kind).open != 0;
    if (!told) changes.push_back(*std::move(change));
  }
  return changes;
}

}  // namespace metergate::analysis
