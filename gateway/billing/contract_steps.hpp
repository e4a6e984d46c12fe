#pragma once

#include <vector>

#include "gateway/billing/period.hpp"

namespace metergate::billing {

// Settles each point, then applies transit, unmetered use, common areas and households to each
// voltage level. Adds the points to the report. Nothing if the report names something missing.
std::vector<LevelHours> settle_volumes(const Period& period, Report& report);

}  // namespace metergate::billing
