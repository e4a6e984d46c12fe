#include "gateway/analysis/wiring.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace metergate::analysis {
namespace {

// Phase to neutral: behind a VT, low voltage, then the primary side of 6 to 220 kV networks.
constexpr std::array<Nominal, 11> kNominals{{{57.7, 57.7},
                                             {100, 100},
                                             {120, 127},
                                             {220, 230},
                                             {380, 400},
                                             {3464, 3637},
                                             {5774, 6062},
                                             {11547, 11547},
                                             {20207, 20207},
                                             {63509, 63509},
                                             {127017, 127017}}};

constexpr double kOpenCtShare = 0.02;  // of the lighter of the other two phases
// Nearer to a right angle, a welder or a capacitor bank can turn one phase's power round.
constexpr double kLeastTellingPowerFactor = 0.3;

// One loaded phase is an ordinary single-phase load, so it takes two to accuse the third.
std::optional<bool> shows_open_ct(const Instantaneous& values, std::size_t phase,
                                  const WiringSettings& settings) {
  if (settings.uneven_load || values.phases < 3) return false;
  const auto own = values.current_a[phase];
  if (!own) return std::nullopt;
  if (std::abs(*own) >= settings.least_current_a) return false;
  const double others = std::min(std::abs(values.current_a[(phase + 1) % 3].value_or(0)),
                                 std::abs(values.current_a[(phase + 2) % 3].value_or(0)));
  if (others < 4 * settings.least_current_a) return std::nullopt;
  return std::abs(*own) <= kOpenCtShare * others;
}

std::optional<bool> shows_reversed_ct(const Instantaneous& values, std::size_t phase,
                                      const WiringSettings& settings) {
  if (settings.may_export) return false;
  const double current = std::abs(values.current_a[phase].value_or(0));
  const double apparent = current * values.voltage_v[phase].value_or(0);
  const double power = values.power_w[phase].value_or(0);
  if (current < settings.least_current_a ||
      std::abs(power) <= kLeastTellingPowerFactor * apparent) {
    return std::nullopt;
  }
  return power < 0;
}

PhaseVerdict verdict_on(const PhaseSigns& signs, std::optional<double> volts, Nominal nominal) {
  using enum PhaseVerdict;
  if (!volts) return kUnknown;
  if (signs.dead == true) return signs.loaded == true ? kCurrentWithoutVoltage : kNoVoltage;
  if (signs.open_ct == true) return kOpenCt;
  if (signs.reversed_ct == true) return kReversedCt;
  if (!nominal.admits(*volts)) return *volts < nominal.low ? kLowVoltage : kHighVoltage;
  if (!signs.loaded) return kUnknown;
  return *signs.loaded ? kOk : kIdle;
}

}  // namespace

Nominal infer_nominal(const Instantaneous& values) {
  double highest = 1;
  for (const auto volts : values.voltage_v) highest = std::max(highest, volts.value_or(0));
  return std::ranges::min(kNominals, {}, [&](Nominal nominal) {
    return std::max(nominal.low / highest, highest / nominal.high);
  });
}

std::array<PhaseSigns, 3> phase_signs(const Instantaneous& values, const WiringSettings& settings,
                                      Nominal nominal) {
  std::array<PhaseSigns, 3> all;
  for (std::size_t phase = 0; phase < all.size() && std::cmp_less(phase, values.phases); ++phase) {
    auto& signs = all[phase];
    if (const auto volts = values.voltage_v[phase]) signs.dead = *volts < nominal.low / 2;
    if (const auto amperes = values.current_a[phase]) {
      signs.loaded = std::abs(*amperes) >= settings.least_current_a;
    }
    if (signs.dead == true) continue;
    signs.open_ct = shows_open_ct(values, phase, settings);
    signs.reversed_ct = shows_reversed_ct(values, phase, settings);
  }
  return all;
}

std::array<PhaseVerdict, 3> judge_wiring(const Instantaneous& values,
                                         const WiringSettings& settings) {
  const auto given = settings.nominal_v;
  const Nominal nominal = given ? Nominal{*given, *given} : infer_nominal(values);
  const auto signs = phase_signs(values, settings, nominal);
  std::array<PhaseVerdict, 3> verdicts{};
  for (std::size_t phase = 0; phase < signs.size() && std::cmp_less(phase, values.phases);
       ++phase) {
    verdicts[phase] = verdict_on(signs[phase], values.voltage_v[phase], nominal);
  }
  return verdicts;
}

}  // namespace metergate::analysis
