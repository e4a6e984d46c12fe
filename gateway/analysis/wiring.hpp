#pragma once

#include <array>
#include <optional>

#include "gateway/base/units.hpp"

namespace metergate::analysis {

// Voltages and currents are on the meter's side, as it reports them.
struct WiringSettings {
  std::optional<double> nominal_v;  // phase to neutral; inferred if absent
  bool may_export = false;          // so negative power is no sign of a reversed CT
  bool uneven_load = false;         // so an idle phase is no sign of an open CT
  double least_current_a = 0.05;    // less tells nothing about the wiring
};

enum class PhaseVerdict : std::uint8_t {
  kUnknown,  // the meter has no such phase, or gave no values
  kOk,
  kIdle,  // voltage, but too little current to judge the CT
  kNoVoltage,
  kCurrentWithoutVoltage,
  kOpenCt,
  kReversedCt,
  kLowVoltage,
  kHighVoltage,
};
inline constexpr Names<PhaseVerdict, 9> kPhaseVerdictNames{
    {"unknown", "ok", "idle", "no-voltage", "current-without-voltage", "open-ct", "reversed-ct",
     "low-voltage", "high-voltage"}};

// The worst that one poll shows of each phase.
std::array<PhaseVerdict, 3> judge_wiring(const Instantaneous& values,
                                         const WiringSettings& settings = {});

// A nominal voltage, or two that readings cannot tell apart, such as 220 and 230 V.
struct Nominal {
  double low = 0;
  double high = 0;

  bool admits(double volts, double tolerance = 0.1) const {
    return volts >= low * (1 - tolerance) && volts <= high * (1 + tolerance);
  }
};
// The standard one that is nearest to the highest phase.
Nominal infer_nominal(const Instantaneous& values);

// The signs behind a verdict. Each is nothing when the poll cannot tell.
struct PhaseSigns {
  std::optional<bool> dead;  // under half the nominal voltage
  std::optional<bool> loaded;
  std::optional<bool> open_ct;
  std::optional<bool> reversed_ct;
};
std::array<PhaseSigns, 3> phase_signs(const Instantaneous& values, const WiringSettings& settings,
                                      Nominal nominal);

}  // namespace metergate::analysis
