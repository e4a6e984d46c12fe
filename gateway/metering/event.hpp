#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "gateway/base/text.hpp"
#include "gateway/base/time.hpp"

namespace metergate::metering {

// The numbers are stored and sent.
enum class Severity : std::uint8_t { kInfo, kWarning, kFault };
inline constexpr Names<Severity, 3> kSeverityNames{{"info", "warning", "fault"}};

// Something that an engineer should know. A condition stays open until it clears; a single
// occurrence is cleared at the time that it happened.
struct Event {
  std::int64_t id = 0;  // given by the store
  Instant time;
  std::string kind;     // "meter-offline"
  std::string subject;  // the meter, point, bus or gateway, by name
  Severity severity = Severity::kInfo;
  std::string detail;
  std::optional<Instant> cleared;

  bool operator==(const Event&) const = default;
};

}  // namespace metergate::metering
