#pragma once

#include <optional>
#include <string>

#include "gateway/metering/event.hpp"

namespace metergate::analysis {

enum class Kind : std::uint8_t {
  // From polls.
  kSupplyOutage,
  kLostPhase,
  kCurrentWithoutVoltage,
  kVoltageOutOfRange,
  kOpenCt,
  kReversedCt,
  kStuckRegister,
  // From hours.
  kAboveMaxPower,
  kProfileMismatch,
  kControlMismatch,
  kImbalance,
  kSpike,
  kStuckRun,
  kZeroRun,
};
inline constexpr Names<Kind, 14> kKindNames{
    {"supply-outage", "lost-phase", "current-without-voltage", "voltage-out-of-range", "open-ct",
     "reversed-ct", "stuck-register", "above-max-power", "profile-mismatch", "control-mismatch",
     "imbalance", "spike", "stuck-run", "zero-run"}};

// Something that an engineer should look at. It never changes a value.
struct Finding {
  Kind kind = Kind::kSpike;
  metering::Severity severity = metering::Severity::kWarning;
  std::string detail;  // what was seen, the likely cause and the next step
  Instant from;
  std::optional<Instant> to;  // nothing while it lasts

  bool operator==(const Finding&) const = default;
};

}  // namespace metergate::analysis
