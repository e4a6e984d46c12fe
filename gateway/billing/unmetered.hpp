#pragma once

#include "gateway/billing/period.hpp"

namespace metergate::billing {

// Bills the point's acts of unmetered use that are dated in the period.
void add_unmetered(const Period& period, const PointInput& point, LevelHours& level,
                   Report& report);

}  // namespace metergate::billing
