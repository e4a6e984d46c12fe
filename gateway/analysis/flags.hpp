#pragma once

#include <vector>

#include "gateway/analysis/finding.hpp"
#include "gateway/analysis/series.hpp"

// Spikes, stuck runs and zero runs: hours that are unusual for this meter, and still billed.
namespace metergate::analysis {

// A verdict depends on the hour itself and on this much before it, and on nothing else.
inline constexpr std::chrono::hours kFlagLookBack = 24h * 43;

struct HourVerdict {
  bool ends_run = false;  // a stuck or zero run that is open ends where this hour begins
  // Each is raised by exactly one hour, later than its `from` as a rule. A run has no `to` yet.
  std::vector<Finding> raised;
};
HourVerdict judge_hour(const HourSeries& series, Hour hour);

// The verdicts on all hours from `from` on, with each run's end filled in where it is known.
std::vector<Finding> find_flags(const HourSeries& series, Hour from = kFirstHour);

}  // namespace metergate::analysis
