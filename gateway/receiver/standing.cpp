#include "gateway/receiver/standing.hpp"

namespace metergate::receiver {
namespace {

// A revision number that fails to rise shows a store that was copied back by hand.
bool made_knowing(const HeldRevision& later, const HeldRevision& earlier) {
  return later.incarnation == earlier.incarnation && later.hour.revision > earlier.hour.revision;
}

bool displaces(const metering::HourValue& later, const metering::HourValue& earlier) {
  return later.quality <= earlier.quality || (later.marks & metering::kMarkSetAside) != 0;
}

}  // namespace

const HeldRevision& standing_revision(std::span<const HeldRevision> revisions) {
  const HeldRevision* standing = nullptr;
  for (std::size_t i = 0; i < revisions.size(); ++i) {
    const HeldRevision& revision = revisions[i];
    // Each store speaks with its last word alone.
    if (i + 1 < revisions.size() && made_knowing(revisions[i + 1], revision)) continue;
    if (standing == nullptr || displaces(revision.hour.value, standing->hour.value)) {
      standing = &revision;
    }
  }
  return standing != nullptr ? *standing : revisions.back();
}

}  // namespace metergate::receiver
