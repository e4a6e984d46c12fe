#pragma once

#include <cstdint>
#include <span>

#include "gateway/metering/hour.hpp"

namespace metergate::receiver {

// Something that a gateway once said of an hour.
struct HeldRevision {
  std::int64_t incarnation = 0;
  metering::HourRevision hour;
};

// Which of the revisions of one hour and channel is in force. They come in the order of the
// gateway's queue, and there is at least one.
//
// The gateway's last word stands. But a store that was wiped or restored knows less than the one
// before it, and its guess does not displace a value of better quality, unless it says that the
// meter's own value is set aside.
const HeldRevision& standing_revision(std::span<const HeldRevision> revisions);

}  // namespace metergate::receiver
