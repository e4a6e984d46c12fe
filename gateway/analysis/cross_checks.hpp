#pragma once

#include <vector>

#include "gateway/analysis/finding.hpp"
#include "gateway/analysis/series.hpp"

// Hours held against a limit, a register or other meters. All energy is on the primary side.
namespace metergate::analysis {

// A difference is allowed up to the sum of both parts.
struct Tolerance {
  int permille = 0;  // of the reference
  Wh absolute = 0;   // for register steps and rounding
};

// One finding for each run of hours above the limit. A run at the end of the series has no `to`.
std::vector<Finding> above_max_power(const HourSeries& series, Watts limit);

// A day or more makes a fair range. Too few measured hours decide nothing either way.
struct Comparison {
  bool decided = false;
  std::optional<Finding> finding;
};

// The register advanced by `counted` over the range. Every hour of it must be measured.
Comparison compare_with_register(const HourSeries& profile, HourRange range, Wh counted,
                                 Tolerance tolerance);

// These two sum the hours that all the meters measured, which must be half of the range.
Comparison compare_with_control(const HourSeries& billing, const HourSeries& control,
                                HourRange range, Tolerance tolerance);
// Feeders may fall short of the inlet by the losses as well, but never exceed it by them.
Comparison check_balance(const HourSeries& inlet, std::span<const HourSeries> feeders,
                         HourRange range, Tolerance tolerance, int losses_permille = 0);

}  // namespace metergate::analysis
