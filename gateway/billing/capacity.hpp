#pragma once

#include <span>

#include "gateway/billing/period.hpp"

namespace metergate::billing {

// Purchased and network capacity of each level, and their sums in the report.
void find_capacities(const Period& period, std::span<LevelHours> levels, Report& report);

}  // namespace metergate::billing
