#pragma once

#include <span>

#include "gateway/billing/period.hpp"

namespace metergate::billing {

// The lines for energy, households and capacity. One whose rate is missing is named in the
// report, and left out.
Cost price_volumes(const Period& period, std::span<const LevelHours> levels, Report& report);

// Adds the lines of categories 5 and 6 for deviations from the plan.
void price_deviations(const Period& period, std::span<const LevelHours> levels, Cost& cost,
                      Report& report);

// The total and VAT, unless the report names something missing.
void total_up(const Prices& prices, Cost& cost, Report& report);

}  // namespace metergate::billing
