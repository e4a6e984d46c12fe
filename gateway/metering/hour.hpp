#pragma once

#include <cstdint>
#include <optional>

#include "gateway/base/time.hpp"
#include "gateway/base/units.hpp"

// An hour of a point's profile. The numbers of these enumerations are stored and sent.
namespace metergate::metering {

enum class Quality : std::uint8_t {
  kMeasured,     // the billing meter's own value
  kReconciled,   // filled, and scaled so that the gap adds up to the register
  kSubstituted,  // filled, total unknown
  kMissing,      // no rule gives a value
};
inline constexpr Names<Quality, 4> kQualityNames{
    {"measured", "reconciled", "substituted", "missing"}};

enum class Method : std::uint8_t {
  kMeter,
  kControl,
  kLastYear,
  kNearestPeriod,
  kRecentDay,
  kMaxPower,
  kCable,
  kEven,
  kPeakHours,
  kStatistical,
  kNone,  // a missing hour
};
inline constexpr Names<Method, 11> kMethodNames{{"meter", "control", "last-year", "nearest-period",
                                                 "recent-day", "max-power", "cable", "even",
                                                 "peak-hours", "statistical", ""}};

// Notes on an hour that leave its value alone: a set of the bits below.
using Marks = std::uint8_t;
inline constexpr Marks kMarkPenalty = 1;       // the settlement multiplies it by 1.5
inline constexpr Marks kMarkClockChanged = 2;  // a clock was set or stepped within it
inline constexpr Marks kMarkNoSupply = 4;      // the meter was off for some or all of it
inline constexpr Marks kMarkSetAside = 8;      // an act or an expiry bars the meter's own value
inline constexpr std::array<std::string_view, 4> kMarkNames{"penalty", "clock-changed", "no-supply",
                                                            "set-aside"};

struct HourValue {
  Hour start;
  std::optional<Wh> energy;  // nothing exactly when the quality is missing
  Quality quality = Quality::kMissing;
  Method method = Method::kNone;
  std::optional<Hour> donor;  // the measured hour that gave the value or its weight
  Marks marks = 0;

  bool operator==(const HourValue&) const = default;
};

// Revisions count from 1, and rise only when value, quality or method changes.
struct HourRevision {
  Channel channel = Channel::kActiveImport;
  int revision = 1;
  HourValue value;

  bool operator==(const HourRevision&) const = default;
};

}  // namespace metergate::metering
