#include "gateway/billing/settlement.hpp"

#include "gateway/base/errors.hpp"
#include "gateway/billing/capacity.hpp"
#include "gateway/billing/contract_steps.hpp"
#include "gateway/billing/cost.hpp"

namespace metergate::billing {
namespace {

void sum_levels(const Period& period, std::span<LevelHours> levels, Report& report) {
  report.hours = period.zeros();
  report.households = 0;
  for (LevelHours& level : levels) {
    const Hourly commercial = level.commercial();
    level.report.households = sum(level.households);
    level.report.volume = sum(commercial) + level.report.households;
    if (const auto* zones = period.zones()) level.report.zones = period.by_zone(commercial, *zones);
    for (const auto& [zone, volume] : level.report.zones) report.zones[zone] += volume;
    *report.households += level.report.households;
    add_to(report.hours, commercial);
    add_to(report.hours, level.households);
    report.levels.push_back(level.report);
  }
  report.volume = sum(report.hours);
}

}  // namespace

Report settle(const SettlementInput& input) {
  if (input.prices && input.prices->period != input.period) {
    throw InputError("the prices are for {}, but the period is {}",
                     format_month(input.prices->period), format_month(input.period));
  }
  const Period period(input);
  const int year = int(input.period.year());
  Report report{.contract = input.terms.name,
                .period = input.period,
                .price_category = input.terms.price_category,
                .calendar_known = input.tables.calendar.knows(year)};
  if (!report.calendar_known) {
    report.notes.push_back(fmt::format(
        "There is no production calendar for {}, so working days are a guess and the month cannot "
        "be closed; import the calendar.",
        year));
  }
  std::vector<LevelHours> levels = settle_volumes(period, report);
  if (levels.empty()) return report;
  find_capacities(period, levels, report);
  sum_levels(period, levels, report);
  if (!input.prices) return report;
  Cost cost = price_volumes(period, levels, report);
  if (plans_hours(report.price_category)) price_deviations(period, levels, cost, report);
  total_up(*input.prices, cost, report);
  report.cost = std::move(cost);
  return report;
}

}  // namespace metergate::billing
