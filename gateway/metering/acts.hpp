#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "gateway/base/time.hpp"
#include "gateway/base/units.hpp"

namespace metergate::metering {

// The edition of Decree 442 that a point's contract follows, or none.
enum class Rules : std::uint8_t { k2012, k2020, kStatistical };
inline constexpr Names<Rules, 3> kRulesNames{{"2012", "2020", "statistical"}};

enum class ActKind : std::uint8_t {
  kMeterFault,
  kMeterLost,
  kMeterRemoved,
  kAccessRefused,
  kUnmetered,
  kMeterUnfit,
  kControlReading,
};
inline constexpr Names<ActKind, 7> kActKindNames{{"meter-fault", "meter-lost", "meter-removed",
                                                  "access-refused", "unmetered", "meter-unfit",
                                                  "control-reading"}};

// A dated document that a person entered. It can be withdrawn, never erased.
struct Act {
  std::int64_t id = 0;
  ActKind kind = ActKind::kMeterFault;
  Instant at;
  std::optional<Instant> until;
  std::optional<MicroWh> reading;     // the active import register at `at`, as the meter shows it
  std::optional<Instant> last_check;  // unmetered, meter-unfit: the check before this one
  std::optional<Instant> check_due;   // unmetered: when a check that was missed fell due

  bool operator==(const Act&) const = default;
};

}  // namespace metergate::metering
