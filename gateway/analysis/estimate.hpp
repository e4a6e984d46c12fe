#pragma once

#include <vector>

#include "gateway/analysis/series.hpp"
#include "gateway/metering/calendar.hpp"

namespace metergate::analysis {

// The measured hours that an estimate depends on. Others in the series are ignored.
inline HourRange estimation_window(HourRange gap) {
  return {gap.from - 24h * 56, gap.to + 24h * 28};
}

// The likeliest energy of each hour of a gap; none is negative. With a `total` they add up to it
// exactly. Nothing if the window has no measured hour for some time of day that the gap covers.
// The result is the same on every processor.
std::optional<std::vector<Wh>> estimate_gap(const HourSeries& measured, HourRange gap,
                                            std::optional<Wh> total,
                                            const metering::Calendar& calendar,
                                            const TimeZone& zone);

}  // namespace metergate::analysis
