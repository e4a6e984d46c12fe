#pragma once

#include "gateway/service/derivation.hpp"
#include "gateway/service/published_hours.hpp"

namespace metergate::service {

// Holds the point's newly published hours against its own past, its maximum power, its register,
// its control meter and its balance groups. What is found becomes events, and changes no value.
// `own` begins analysis::kFlagLookBack before `hours`.
void report_findings(Ledger& ledger, const PointState& point, Derivation& derivation,
                     const PublishedHours& own, HourRange hours);

}  // namespace metergate::service
