#include "gateway/billing/closed_month.hpp"

#include <algorithm>

#include "gateway/base/errors.hpp"
#include "gateway/billing/point_steps.hpp"

namespace metergate::billing {
namespace {

using metering::HourValue;
using metering::Method;
using metering::Quality;

std::optional<PointInput> point_named(const SettlementInput& input, const std::string& name) {
  const auto found = std::ranges::find(input.points, name, &PointInput::name);
  return found == input.points.end() ? std::nullopt : std::optional(input.whole(*found));
}

bool same_acts(const HourValue& before, const HourValue& after) {
  constexpr metering::Marks kOfActs = metering::kMarkPenalty | metering::kMarkSetAside;
  return (before.marks & kOfActs) == (after.marks & kOfActs);
}

// A filled hour that the meter's own profile or register now accounts for.
bool is_read_late(const HourValue* before, const HourValue* after) {
  return before != nullptr && after != nullptr && before->quality != Quality::kMeasured &&
         after->quality <= Quality::kReconciled && same_acts(*before, *after);
}

Ratio change_of_ratio(const PointInput& from, const PointInput& to, Hour hour) {
  const Ratio old = from.ratio_at(hour);
  return to.ratio_at(hour) * Ratio(old.denominator(), old.numerator());
}

Wh times(Wh energy, Ratio factor) {
  return mul_div(energy, factor.numerator(), factor.denominator());
}

// Where no act has come or gone, an hour that was filled at closing stays as it was filled.
void keep_closed_fills(const Period& period, const PointInput& closed, PointInput& now,
                       std::vector<HourValue> PointInput::* channel) {
  const auto before = place_hours(period, closed.in_service, closed.*channel);
  for (HourValue& hour : now.*channel) {
    if (!period.range().contains(hour.start)) continue;
    const HourValue* old = before[period.index(hour.start)];
    if (old == nullptr || old->quality == Quality::kMeasured || !same_acts(*old, hour)) continue;
    // Terms, not readings, give these two methods their values.
    const bool by_terms = old->method == Method::kMaxPower || old->method == Method::kCable;
    if (by_terms && hour.method == old->method) continue;
    hour = *old;
    if (!by_terms && (old->method != Method::kControl || old->quality == Quality::kReconciled)) {
      // A substituted hour is its donor's value, measured under the donor's ratio.
      const bool borrowed = old->quality == Quality::kSubstituted && old->donor;
      hour.energy =
          times(*old->energy, change_of_ratio(closed, now, borrowed ? *old->donor : old->start));
    }
  }
}

void keep_closed_readings(const SettlementInput& month, PointInput& now) {
  const auto frozen = point_named(month, now.name);
  if (!frozen) return;
  const PointInput& closed = *frozen;
  const Period period(month);
  keep_closed_fills(period, closed, now, &PointInput::active);
  keep_closed_fills(period, closed, now, &PointInput::reactive_import);
  keep_closed_fills(period, closed, now, &PointInput::reactive_export);
  now.true_up = closed.true_up;
  for (const auto& [act, billed] : closed.already_billed) now.already_billed[act] = billed;
  if (closed.donor &&
      change_of_ratio(closed, now, month.zone.hours_of(closed.donor->month).to - 1h) == Ratio()) {
    now.donor = closed.donor;
  }
  if (!closed.register_difference && std::ranges::none_of(closed.active, is_under_act)) {
    now.register_difference.reset();
    now.readings = closed.readings;
  }
}

std::optional<Kopecks> amount_of(const Report& report, Charge charge) {
  if (!report.cost) return std::nullopt;
  const auto line = std::ranges::find(report.cost->lines, charge, &CostLine::charge);
  return line == report.cost->lines.end() ? std::nullopt : std::optional(line->amount);
}

}  // namespace

Wh late_difference(const SettlementInput& closed, const PointInput& now) {
  const auto frozen = point_named(closed, now.name);
  // The register settled such a month, whatever its hours turn out to be.
  if (!frozen || usable_register_difference(*frozen)) return 0;
  const Period period(closed);
  Report unused;
  const Hourly billed = metered_hours(period, *frozen, unused).hours;
  // A change of ratio belongs to a correction.
  const auto as_closed = [&](std::size_t i) {
    return change_of_ratio(now, *frozen, period.hour(i));
  };
  const auto difference = usable_register_difference(now);
  if (difference && std::ranges::none_of(frozen->active, is_under_act) &&
      as_closed(0) == as_closed(period.size() - 1)) {
    return times(*difference, as_closed(0)) - sum(billed);
  }
  const auto before = place_hours(period, frozen->in_service, frozen->active);
  const auto after = place_hours(period, frozen->in_service, now.active);
  Wh total = 0;
  bool any_new_reading = false;
  for (std::size_t i = 0; i < period.size(); ++i) {
    if (!is_read_late(before[i], after[i])) continue;
    any_new_reading = any_new_reading || after[i]->quality != before[i]->quality;
    total += with_penalty(times(*after[i]->energy, as_closed(i)), after[i]->marks) -
             with_penalty(billed[i], before[i]->marks);
  }
  // Otherwise only a late donor can have moved the reconciled hours.
  return any_new_reading ? total : 0;
}

SettlementInput recalculation_input(const SettlementInput& closed, SettlementInput now) {
  for (PointInput& point : now.points) keep_closed_readings(closed, point);
  if (now.fill_in) {
    now.fill_in = [closed, afresh = now.fill_in](const PointInput& outline) {
      PointInput point = afresh(outline);
      keep_closed_readings(closed, point);
      return point;
    };
  }
  if (!now.prices) now.prices = closed.prices;
  return now;
}

Correction correct(const Report& original, const Report& recalculated) {
  if (!recalculated.complete()) {
    throw InputError("{} cannot be recalculated: {}", format_month(recalculated.period),
                     join(recalculated.missing, "; "));
  }
  Correction correction{original.contract, original.period};
  const auto compare = [&](std::string_view item, int decimals, const auto& figure) {
    Change change{std::string(item), decimals, figure(original), figure(recalculated)};
    if (change.before != change.after) correction.changes.push_back(std::move(change));
  };
  compare("volume_kwh", 3, std::mem_fn(&Report::volume));
  compare("households_kwh", 3, std::mem_fn(&Report::households));
  compare("capacity_kw", 3, std::mem_fn(&Report::capacity));
  compare("network_capacity_kw", 3, std::mem_fn(&Report::network_capacity));
  for (const std::string_view name : kChargeNames.words) {
    compare(name, 2, [&](const Report& it) { return amount_of(it, *kChargeNames.parse(name)); });
  }
  compare("total", 2, [](const Report& it) { return it.cost.value_or(Cost{}).total; });
  compare("vat", 2, [](const Report& it) { return it.cost.value_or(Cost{}).vat; });
  compare("total_with_vat", 2,
          [](const Report& it) { return it.cost.value_or(Cost{}).total_with_vat; });
  return correction;
}

}  // namespace metergate::billing
