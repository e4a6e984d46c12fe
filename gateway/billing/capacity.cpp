#include "gateway/billing/capacity.hpp"

#include <algorithm>

#include "gateway/base/errors.hpp"
#include "gateway/metering/apportion.hpp"

namespace metergate::billing {
namespace {

// For each working day, the hours of which the highest counts.
using CountedHours = std::vector<std::vector<std::size_t>>;

std::vector<Date> working_days(const SettlementInput& input) {
  std::vector<Date> days;
  for (Date day = first_day(input.period); day <= last_day(input.period); ++day) {
    if (input.tables.calendar.is_working(day)) days.push_back(day);
  }
  return days;
}

CountedHours planned_peak_hours(const Period& period) {
  const SettlementInput& input = period.input();
  CountedHours days;
  for (const Date day : working_days(input)) {
    const HourRange range = input.zone.hours_of(day);
    days.emplace_back();
    for (Hour hour = range.from; hour < range.to; ++hour) {
      if (input.tables.is_planned_peak(hour, input.zone)) days.back().push_back(period.index(hour));
    }
  }
  return days;
}

std::optional<CountedHours> published_hours(const Period& period, Report& report) {
  const SettlementInput& input = period.input();
  if (!input.prices) return std::nullopt;
  CountedHours days;
  std::vector<std::string> lacking;
  for (const Date day : working_days(input)) {
    const auto published = input.prices->capacity_hours.find(day);
    if (published != input.prices->capacity_hours.end()) {
      const Hour hour =
          TimeZone::moscow().start_of(day) + std::chrono::hours(published->second - 1);
      if (period.range().contains(hour)) {
        days.push_back({period.index(hour)});
        continue;
      }
    }
    lacking.push_back(format_date(day));
  }
  if (lacking.empty()) return days;
  if (pays_capacity(input.terms.price_category)) {
    report.missing.push_back(
        fmt::format("capacity_hours has no published hour within the month for {}",
                    days.empty() ? "any working day" : join(lacking)));
  }
  return std::nullopt;
}

Watts mean_of_days(const CountedHours& days, const LevelHours& level) {
  Wh total = 0;
  for (const auto& day : days) {
    Wh highest = 0;
    for (const std::size_t i : day) highest = std::max(highest, level.own[i]);
    total += highest;
  }
  return (days.empty() ? 0 : mul_div(total, 1, std::ssize(days))) + level.unmetered_power;
}

std::vector<PeakHour> two_highest(std::vector<PeakHour> hours) {
  std::ranges::stable_sort(hours, std::greater(), &PeakHour::energy);
  hours.resize(std::min<std::size_t>(hours.size(), 2));
  return hours;
}

std::vector<PeakHour> highest_hours(const Period& period, std::span<const LevelHours> levels) {
  std::vector<PeakHour> hours;
  for (std::size_t i = 0; i < period.size(); ++i) {
    hours.push_back({period.hour(i), 0});
    for (const LevelHours& level : levels) hours.back().energy += level.own[i];
  }
  return two_highest(std::move(hours));
}

// The declared capacity is paid until two hours of the year exceed it by more than a tenth.
void charge_declared(const Period& period, Watts declared, std::span<LevelHours> levels,
                     Report& report) {
  const SettlementInput& input = period.input();
  const HourRange earlier{input.zone.start_of(first_day(input.period.year() / 1)),
                          period.range().from};
  std::vector<PeakHour> year;
  std::ranges::copy_if(input.earlier_highest_hours, std::back_inserter(year),
                       [&](const PeakHour& hour) { return earlier.contains(hour.start); });
  year.insert(year.end(), report.highest_hours.begin(), report.highest_hours.end());
  year = two_highest(std::move(year));
  const bool exceeded = year.back().energy * 10 > declared * 11;
  report.declared = {declared, exceeded, year.front()};
  std::vector<Watts> measured;
  for (const LevelHours& level : levels) measured.push_back(level.report.measured_network_capacity);
  const auto shares = metering::apportion(exceeded ? year.front().energy : declared, measured);
  for (std::size_t i = 0; i < levels.size(); ++i) {
    levels[i].report.network_capacity = shares[i] + levels[i].unmetered_power;
  }
}

void check_peak_table(const Period& period, Report& report) {
  const SettlementInput& input = period.input();
  if (!pays_network_capacity(input.terms.price_category)) return;
  const int year = int(input.period.year());
  if (input.tables.peak_hours.of(input.period).none()) {
    report.missing.push_back(
        fmt::format("the tables have no planned peak hours for {}", format_month(input.period)));
  } else if (!input.tables.peak_hours.knows(year)) {
    report.notes.push_back(fmt::format(
        "The tables have no planned peak hours for {}; another year's are used.", year));
  }
}

}  // namespace

void find_capacities(const Period& period, std::span<LevelHours> levels, Report& report) {
  const SettlementInput& input = period.input();
  check_peak_table(period, report);
  const auto published = published_hours(period, report);
  const CountedHours planned = planned_peak_hours(period);
  report.highest_hours = highest_hours(period, levels);
  for (LevelHours& level : levels) {
    if (published) level.report.capacity = mean_of_days(*published, level);
    level.report.measured_network_capacity = mean_of_days(planned, level);
    level.report.network_capacity = level.report.measured_network_capacity;
    if (level.unmetered_power > 0 && pays_capacity(input.terms.price_category)) {
      report.notes.push_back(fmt::format("The capacities include {} kW of unmetered use.",
                                         format_decimal(level.unmetered_power, 3)));
    }
  }
  const auto declared = input.terms.declared_capacity;
  if (declared) charge_declared(period, *declared, levels, report);
  const bool network_known = declared || input.tables.peak_hours.of(input.period).any();
  for (const LevelHours& level : levels) {
    if (published) report.capacity = report.capacity.value_or(0) + *level.report.capacity;
    if (network_known) {
      report.network_capacity = report.network_capacity.value_or(0) + level.report.network_capacity;
    }
  }
}

}  // namespace metergate::billing
