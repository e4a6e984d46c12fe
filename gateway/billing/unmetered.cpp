#include "gateway/billing/unmetered.hpp"

#include <algorithm>

#include "gateway/base/errors.hpp"
#include "gateway/billing/settlement.hpp"

namespace metergate::billing {
namespace {

using metering::Act;
using metering::ActKind;

constexpr int kMostUnmeteredHours2012 = 8760;
constexpr int kMostUnmeteredHours2020 = 4380;

Hour months_before(Hour end, int months, const TimeZone& zone) {
  const Date day = zone.date(end);
  const Month month = month_of(day) - std::chrono::months(months);
  const Date same_day =
      std::min(first_day(month) + (day - first_day(month_of(day))), last_day(month));
  return zone.start_of(same_day) + (end - zone.start_of(day));
}

std::int64_t working_hours(const InstalledLoad& load, HourRange range,
                           const SettlementInput& input) {
  std::int64_t days = 0;
  const Date end = input.zone.date(range.to);
  for (Date day = input.zone.date(range.from); day < end; ++day) {
    if (!load.working_days_only || input.tables.calendar.is_working(day)) ++days;
  }
  return days * load.hours_a_day;
}

// The volume less what was billed for the same hours, if the contract allows for that.
std::optional<Wh> less_already_billed(Wh volume, const Act& act, const PointInput& point,
                                      const ContractTerms& terms, std::string& detail) {
  const auto billed = point.already_billed.find(act.id);
  if (billed == point.already_billed.end()) {
    return terms.subtract_already_billed ? std::nullopt : std::optional(volume);
  }
  detail += fmt::format("; {} kWh already billed, {}", format_kwh(billed->second),
                        terms.subtract_already_billed ? "subtracted" : "not subtracted");
  return terms.subtract_already_billed ? std::max<Wh>(volume - billed->second, 0) : volume;
}

void bill_act(const Period& period, const PointInput& point, const Act& act, LevelHours& level,
              Report& report) {
  const SettlementInput& input = period.input();
  const auto& installed = input.terms.installed_load;
  std::optional<Watts> power = point.max_power ? point.max_power : point.cable_power;
  if (installed) power = installed->power;
  if (!power) {
    report.missing.push_back(fmt::format(
        "point {} has unmetered use but no power to bill it by; give it max_power_kw or its cable",
        point.name));
    return;
  }
  const HourRange range = unmetered_hours(act, point, input.terms, input.zone);
  const auto hours =
      installed ? working_hours(*installed, range, input) : static_cast<std::int64_t>(range.size());
  std::string detail =
      fmt::format("{}: {} kW x {} h from {}", point.name, format_trimmed(*power, 3), hours,
                  format_date(input.zone.date(range.from)));
  const auto volume =
      less_already_billed(mul_div(*power, hours, 1), act, point, input.terms, detail);
  if (!volume) {
    report.missing.push_back(fmt::format(
        "point {}: what was already billed for its unmetered hours is not known", point.name));
    return;
  }
  if (!act.last_check && !act.check_due) {
    report.notes.push_back(fmt::format(
        "Point {}: the act of unmetered use names no earlier check, so it runs from the point's "
        "start, as far as the limit allows.",
        point.name));
  }
  add_to(level.unmetered, period.spread(*volume, period.range()));
  if (hours > 0) level.unmetered_power += mul_div(*volume, 1, hours);
  level.report.lines.push_back({Step::kUnmetered, *volume, std::move(detail)});
}

}  // namespace

HourRange unmetered_hours(const Act& act, const PointInput& point, const ContractTerms& terms,
                          const TimeZone& zone) {
  const Hour end = hour_of(act.at);
  const auto check =
      act.check_due && !(terms.installed_load && act.last_check) ? act.check_due : act.last_check;
  Hour from = check ? hour_from(*check) : point.in_service.from;
  // An earlier act was a check too, and its hours are billed already.
  for (const Act& other : point.acts) {
    if (other.kind == ActKind::kUnmetered &&
        std::pair(other.at, other.id) < std::pair(act.at, act.id)) {
      from = std::max(from, hour_of(other.at));
    }
  }
  const int most = point.terms.unmetered_most_hours.value_or(
      point.rules == metering::Rules::k2012 ? kMostUnmeteredHours2012 : kMostUnmeteredHours2020);
  const Hour earliest = terms.installed_load
                            ? months_before(end, terms.installed_load->most_months, zone)
                            : end - std::chrono::hours(most);
  return {std::clamp(from, earliest, end), end};
}

void add_unmetered(const Period& period, const PointInput& point, LevelHours& level,
                   Report& report) {
  for (const Act& act : point.acts) {
    if (act.kind == ActKind::kUnmetered && period.range().contains(hour_of(act.at))) {
      bill_act(period, point, act, level, report);
    }
  }
}

}  // namespace metergate::billing
