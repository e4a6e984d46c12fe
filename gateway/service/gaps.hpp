#pragma once

#include <set>
#include <vector>

#include "gateway/service/ledger.hpp"

namespace metergate::service {

// An unbroken run of published hours that the billing meter did not measure.
struct Gap {
  HourRange hours;
  Wh filled = 0;
  std::set<metering::Quality> qualities;
  std::set<metering::Method> methods;
};

// An integral meter measures no hour, so its gaps are the hours with no reading.
inline bool is_gap(const metering::HourValue& hour, bool integral) {
  return hour.quality > (integral ? metering::Quality::kReconciled : metering::Quality::kMeasured);
}

// Adds an hour to the last run if it follows it, and else begins a new one.
inline void extend_runs(std::vector<HourRange>& runs, Hour hour) {
  if (runs.empty() || runs.back().to != hour) runs.push_back({hour, hour});
  runs.back().to = hour + 1h;
}

std::vector<Gap> gaps_of(Ledger& ledger, const PointState& point, HourRange hours,
                         Channel channel = Channel::kActiveImport);

}  // namespace metergate::service
