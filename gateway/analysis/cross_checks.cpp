#include "gateway/analysis/cross_checks.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace metergate::analysis {
namespace {

struct CommonSums {
  Wh reference = 0;
  Wh others = 0;
  std::size_t hours = 0;

  bool covers_half_of(HourRange range) const { return hours > 0 && 2 * hours >= range.size(); }
};

CommonSums common_sums(const HourSeries& reference, std::span<const HourSeries> others,
                       HourRange range) {
  CommonSums sums;
  for (Hour hour = range.from; hour < range.to; ++hour) {
    const auto measured = [&](const HourSeries& series) { return series.at(hour).has_value(); };
    if (!measured(reference) || !std::ranges::all_of(others, measured)) continue;
    sums.reference += *reference.at(hour);
    for (const auto& other : others) sums.others += *other.at(hour);
    ++sums.hours;
  }
  return sums;
}

bool within(Wh value, Wh reference, Tolerance tolerance) {
  return std::abs(value - reference) <=
         mul_div(reference, tolerance.permille, 1000) + tolerance.absolute;
}

// "90.000 kWh against 100.000 kWh (-10.0%)"
std::string against(Wh value, Wh reference) {
  auto text = fmt::format("{} kWh against {} kWh", format_kwh(value), format_kwh(reference));
  if (reference <= 0) return text;
  return fmt::format("{} ({}{}%)", text, value > reference ? "+" : "",
                     format_decimal(mul_div(value - reference, 1000, reference), 1));
}

Comparison mismatch_over(HourRange range, Kind kind, std::string detail) {
  return {true,
          Finding{kind, metering::Severity::kWarning, std::move(detail), range.from, range.to}};
}

}  // namespace

std::vector<Finding> above_max_power(const HourSeries& series, Watts limit) {
  std::vector<Finding> findings;
  const Hour end = series.range().to;
  for (Hour hour = series.first; hour < end; ++hour) {
    const Hour from = hour;
    Wh highest = 0;
    for (; series.at(hour) > limit; ++hour) highest = std::max(highest, *series.at(hour));
    if (hour == from) continue;
    findings.push_back(
        {Kind::kAboveMaxPower, metering::Severity::kWarning,
         fmt::format("An hour's mean power reached {} kW, above the maximum of {} kW. It is billed "
                     "as measured. Check the ratios; if they are right, cut the load or have the "
                     "maximum power raised.",
                     format_trimmed(highest, 3), format_trimmed(limit, 3)),
         from, hour < end ? std::optional<Instant>(hour) : std::nullopt});
  }
  return findings;
}

Comparison compare_with_register(const HourSeries& profile, HourRange range, Wh counted,
                                 Tolerance tolerance) {
  const auto sums = common_sums(profile, {}, range);
  if (range.empty() || sums.hours < range.size()) return {};
  if (within(sums.reference, counted, tolerance)) return {true};
  return mismatch_over(
      range, Kind::kProfileMismatch,
      fmt::format(
          "The profile does not add up to the register: {}. The meter's constant or clock "
          "may be wrong, or its memory damaged. Check the clock, and read the profile again.",
          against(sums.reference, counted)));
}

Comparison compare_with_control(const HourSeries& billing, const HourSeries& control,
                                HourRange range, Tolerance tolerance) {
  const auto sums = common_sums(control, {&billing, 1}, range);
  if (!sums.covers_half_of(range)) return {};
  if (within(sums.others, sums.reference, tolerance)) return {true};
  return mismatch_over(
      range, Kind::kControlMismatch,
      fmt::format(
          "The billing meter differs from the control meter over {} hours: {}. One of them "
          "may have a wrong ratio or a faulty phase. Check the ratios and the wiring of both.",
          sums.hours, against(sums.others, sums.reference)));
}

Comparison check_balance(const HourSeries& inlet, std::span<const HourSeries> feeders,
                         HourRange range, Tolerance tolerance, int losses_permille) {
  const auto sums = common_sums(inlet, feeders, range);
  if (feeders.empty() || !sums.covers_half_of(range)) return {};
  const bool short_of_inlet = sums.others < sums.reference;
  if (short_of_inlet) tolerance.permille += losses_permille;
  if (within(sums.others, sums.reference, tolerance)) return {true};
  return mismatch_over(
      range, Kind::kImbalance,
      fmt::format(
          "The feeders do not add up to the inlet over {} hours: {}. {}", sums.hours,
          against(sums.others, sums.reference),
          short_of_inlet
              ? "Look for an unmetered load, or a feeder's meter that counts too little."
              : "Check the inlet's ratios and wiring, and that no feeder is counted twice."));
}

}  // namespace metergate::analysis
