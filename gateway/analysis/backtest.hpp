#pragma once

#include <vector>

#include "gateway/analysis/series.hpp"
#include "gateway/metering/calendar.hpp"

namespace metergate::analysis {

struct BacktestSettings {
  std::vector<int> gap_hours{6, 24, 168};
  int gaps = 200;  // of each length
  std::uint32_t seed = 1;
  bool total_known = true;
};

// Medians over the gaps of WAPE: the hours' absolute errors as a percentage of the gap's energy.
struct BacktestRow {
  int gap_hours = 0;
  int gaps = 0;  // that could be cut; both of the next two are over all of them
  std::optional<double> four_weekdays;  // the mean of the same hour in the four weeks before
  std::optional<double> statistical;
  int last_year_gaps = 0;           // those of them that have a year before them
  std::optional<double> last_year;  // the same weekday, 52 weeks before
};

// Cuts gaps, one at a time, where the series is measured and has four weeks before it, and fills
// them in each way. Several series are pooled, with `gaps` from each.
std::vector<BacktestRow> backtest(std::span<const HourSeries> all, const BacktestSettings& settings,
                                  const metering::Calendar& calendar, const TimeZone& zone);

}  // namespace metergate::analysis
