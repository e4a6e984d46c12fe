#pragma once

#include "gateway/billing/point_steps.hpp"

namespace metergate::billing {

// Adds or subtracts the losses between the boundary and the meter, each kind as a line. False if
// they need a reactive hour that is missing.
bool apply_losses(const Period& period, const PointInput& input, SettledPoint& point,
                  Report& report);

}  // namespace metergate::billing
