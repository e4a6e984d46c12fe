#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "gateway/base/units.hpp"

namespace metergate::metering {

// Shares of `total` by weights that are not negative. Rounding the running sum makes them add up
// to the total exactly. Weights that are all zero count as equal.
std::vector<Wh> apportion(Wh total, std::span<const Wh> weights);

std::vector<Wh> spread_evenly(Wh total, std::size_t count);

}  // namespace metergate::metering
