#pragma once

#include <string>
#include <vector>

#include "gateway/metering/integral_fill.hpp"
#include "gateway/metering/interval_fill.hpp"

// Puts into words the readings, the rule and the arithmetic behind an hour.
namespace metergate::metering {

std::vector<std::string> explain_hour(const PointChannel& point, const HourValue& value,
                                      IntervalFill& filler);
std::vector<std::string> explain_hour(const PointChannel& point, const HourValue& value,
                                      IntegralFill& filler);

}  // namespace metergate::metering
