#include "gateway/billing/point_steps.hpp"

#include <algorithm>

#include "gateway/base/errors.hpp"
#include "gateway/billing/losses.hpp"
#include "gateway/billing/settlement.hpp"
#include "gateway/metering/apportion.hpp"

namespace metergate::billing {
namespace {

using metering::HourValue;
using metering::Method;
using metering::Quality;
using Placed = std::vector<const HourValue*>;

void replace_hours(SettledPoint& point, Hourly hours, Step step, std::string detail) {
  point.report.lines.push_back({step, sum(hours) - sum(point.hours), std::move(detail)});
  point.hours = std::move(hours);
}

// Changes the hours in service only: weights that are all zero count as equal.
Hourly scaled_to(Wh total, const Period& period, HourRange in_service, Hourly hours) {
  const HourRange range = period.range().within(in_service);
  const auto part = std::span(hours).subspan(period.index(range.from), range.size());
  std::ranges::copy(metering::apportion(total, part), part.begin());
  return hours;
}

void add_up_profile(const Period& period, const PointInput& input, const Placed& placed,
                    SettledPoint& point) {
  Wh measured = 0;
  for (std::size_t i = 0; i < period.size(); ++i) {
    if (!input.in_service.contains(period.hour(i))) continue;
    ++point.report.quality[placed[i] != nullptr ? placed[i]->quality : Quality::kMissing];
    if (placed[i] == nullptr) continue;
    point.hours[i] = *placed[i]->energy;
    if (placed[i]->quality == Quality::kMeasured) measured += point.hours[i];
  }
  auto count = point.report.quality;
  point.report.lines.push_back(
      {Step::kMeasured, measured, fmt::format("{} h", count[Quality::kMeasured])});
  if (count[Quality::kReconciled] + count[Quality::kSubstituted] == 0) return;
  point.report.lines.push_back(
      {Step::kFilled, sum(point.hours) - measured,
       fmt::format("{} h reconciled, {} h substituted", count[Quality::kReconciled],
                   count[Quality::kSubstituted])});
}

// Under the 2012 rules a few absent hours with no act count as zero, and the register makes up for
// them across the month. True if that was done.
bool zero_few_hours(const Period& period, const PointInput& input, const Placed& placed,
                    SettledPoint& point) {
  if (input.rules != metering::Rules::k2012 || !usable_register_difference(input)) return false;
  Hourly hours = point.hours;
  int gaps = 0;
  for (std::size_t i = 0; i < period.size(); ++i) {
    if (!input.in_service.contains(period.hour(i))) continue;
    if (placed[i] != nullptr && placed[i]->quality == Quality::kMeasured) continue;
    if (placed[i] != nullptr && placed[i]->method == Method::kControl) return false;
    ++gaps;
    hours[i] = 0;
  }
  if (gaps == 0 || gaps > input.terms.few_hours) return false;
  replace_hours(point, std::move(hours), Step::kFewHours,
                fmt::format("{} h with no act count as zero", gaps));
  return true;
}

std::optional<Hourly> donor_hours(const DonorMonth& donor, HourRange range) {
  Hourly hours;
  for (const HourValue& hour : donor.hours) {
    if (range.contains(hour.start) && hour.energy) hours.push_back(*hour.energy);
  }
  if (hours.size() != range.size()) return std::nullopt;
  return donor.register_difference ? metering::apportion(*donor.register_difference, hours) : hours;
}

void scale_to_donor(const Period& period, const PointInput& input, SettledPoint& point,
                    Report& report) {
  const TimeZone& zone = period.input().zone;
  const auto month = donor_month_needed(input, period.input().period, zone);
  if (!month) return;
  const HourRange range = zone.hours_of(*month);
  const auto donor = input.donor ? donor_hours(*input.donor, range) : std::nullopt;
  if (!donor) {
    report.notes.push_back(
        fmt::format("Point {}: the volume of its donor month {} is not known, so the filled hours "
                    "are not scaled to it.",
                    input.name, format_month(*month)));
    return;
  }
  Hourly hours = metering::apportion(sum(*donor), point.hours);
  if (const auto* zones = period.zones()) {
    std::map<std::string, Wh> totals;
    Hour hour = range.from;
    for (const Wh energy : *donor) totals[zones->zone_of(hour++, zone)] += energy;
    hours = period.apportion_by_zone(totals, point.hours, *zones, period.range());
  }
  replace_hours(point, std::move(hours), Step::kDonorMonth,
                fmt::format("to the {} kWh of {}", format_kwh(sum(*donor)), format_month(*month)));
}

void apply_true_up(const Period& period, const PointInput& input, SettledPoint& point) {
  if (input.true_up == 0) return;
  const Wh before = sum(point.hours);
  Hourly hours = scaled_to(input.true_up, period, input.in_service, period.zeros());
  add_to(hours, point.hours);
  for (Wh& hour : hours) hour = std::max<Wh>(hour, 0);
  point.report.true_up_applied = sum(hours) - before;
  point.report.true_up_left = input.true_up - point.report.true_up_applied;
  std::string detail = "late readings of closed months";
  if (point.report.true_up_left != 0) {
    detail += fmt::format("; {} kWh carry on", format_kwh(point.report.true_up_left));
  }
  replace_hours(point, std::move(hours), Step::kTrueUp, std::move(detail));
}

void apply_penalty(const Placed& placed, SettledPoint& point) {
  Hourly hours = point.hours;
  int marked = 0;
  for (std::size_t i = 0; i < hours.size(); ++i) {
    if (placed[i] == nullptr || (placed[i]->marks & metering::kMarkPenalty) == 0) continue;
    ++marked;
    hours[i] = with_penalty(hours[i], placed[i]->marks);
  }
  if (marked > 0) {
    replace_hours(point, std::move(hours), Step::kPenalty, fmt::format("{} h", marked));
  }
}

}  // namespace

Placed place_hours(const Period& period, HourRange in_service, std::span<const HourValue> values) {
  const HourRange range = period.range().within(in_service);
  Placed placed(period.size(), nullptr);
  for (const HourValue& value : values) {
    if (range.contains(value.start) && value.energy) placed[period.index(value.start)] = &value;
  }
  return placed;
}

bool is_under_act(const HourValue& hour) {
  return (hour.marks & (metering::kMarkPenalty | metering::kMarkSetAside)) != 0;
}

std::optional<Wh> usable_register_difference(const PointInput& point) {
  if (std::ranges::any_of(point.active, is_under_act) || point.register_difference < 0) {
    return std::nullopt;
  }
  return point.register_difference;
}

Wh with_penalty(Wh energy, metering::Marks marks) {
  return (marks & metering::kMarkPenalty) != 0 ? mul_div(energy, 3, 2) : energy;
}

std::optional<Month> donor_month_needed(const PointInput& point, Month period,
                                        const TimeZone& zone) {
  const HourRange range = zone.hours_of(period);
  if (point.rules != metering::Rules::k2020 || usable_register_difference(point) ||
      range.within(point.in_service) != range) {
    return std::nullopt;
  }
  std::map<Month, int> votes;
  for (const HourValue& hour : point.active) {
    if (!range.contains(hour.start)) continue;
    if (hour.quality != Quality::kSubstituted || hour.method == Method::kControl)
      return std::nullopt;
    if (hour.donor) ++votes[zone.month(*hour.donor)];
  }
  if (votes.empty()) return std::nullopt;
  return std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
}

SettledPoint metered_hours(const Period& period, const PointInput& input, Report& report) {
  SettledPoint point{.report = {.name = input.name,
                                .level = input.terms.voltage_level,
                                .meter = input.meter,
                                .serial = input.serial,
                                .ratio = input.ratio,
                                .readings = input.readings,
                                .register_difference = usable_register_difference(input)},
                     .hours = period.zeros()};
  const Placed placed = place_hours(period, input.in_service, input.active);
  add_up_profile(period, input, placed, point);
  const bool zeroed = zero_few_hours(period, input, placed, point);
  if (!zeroed && point.report.quality.contains(Quality::kMissing)) {
    const auto lacks = [&](std::size_t i) {
      return placed[i] == nullptr && input.in_service.contains(period.hour(i));
    };
    report.missing.push_back(fmt::format(
        "point {} has no value for {}; wait for the month's end, import the hours, or give the "
        "point max_power_kw",
        input.name, period.name_hours(lacks, period.input().zone)));
    return point;
  }
  const auto difference = point.report.register_difference;
  if (difference && !point.report.quality.empty()) {
    replace_hours(point, scaled_to(*difference, period, input.in_service, point.hours),
                  Step::kRegisterDifference,
                  fmt::format("the readings give {} kWh", format_kwh(*difference)));
  } else {
    scale_to_donor(period, input, point, report);
  }
  point.report.volume = sum(point.hours);
  return point;
}

SettledPoint settle_point(const Period& period, const PointInput& input, Report& report) {
  SettledPoint point = metered_hours(period, input, report);
  point.report.true_up_left = input.true_up;
  if (!point.report.volume || point.report.quality.empty()) return point;
  apply_true_up(period, input, point);
  apply_penalty(place_hours(period, input.in_service, input.active), point);
  const bool known = apply_losses(period, input, point, report);
  point.report.volume = known ? std::optional(sum(point.hours)) : std::nullopt;
  return point;
}

}  // namespace metergate::billing
