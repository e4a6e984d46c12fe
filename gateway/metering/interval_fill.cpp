#include "gateway/metering/interval_fill.hpp"

#include <algorithm>

#include "gateway/metering/apportion.hpp"

namespace metergate::metering {
namespace {

// A longer gap is estimated in pieces, so that its early hours settle while it still grows.
constexpr auto kLongestEstimate = 24h * 14;
constexpr auto kLongestEstimatedRun = kLongestEstimate * 26;

// The hours after a gap are taken in by these steps, since each one is a revision to upload.
constexpr std::array kLookAheads{1h, 24h, 24h * 7, 24h * 28};

}  // namespace

IntervalFill::IntervalFill(const PointChannel& point, const Estimator& estimator)
    : point_(point),
      estimator_(estimator),
      measured_([this](Hour hour) { return point_.measured(hour); }),
      history_(measured_, point.tables.calendar, point.zone) {}

HourValue IntervalFill::fill(Hour hour) {
  if (const Reconciliation* known = reconciliation_of(hour)) {
    const auto& [weight, share] = known->gap.at(hour);
    return {hour, share, Quality::kReconciled, weight.method, weight.donor};
  }
  if (const auto found = substitute(hour)) {
    return {hour, found->energy, Quality::kSubstituted, found->method, found->donor};
  }
  return {hour};
}

// The first source that has a measured value for the same local hour wins [A 2, B 2.3].
std::optional<Fill> IntervalFill::substitute(Hour hour) {
  if (auto found = point_.from_control_meter(hour)) return found;
  const Rules rules = point_.terms.rules;
  const bool history_barred = point_.restrictions.allowed(hour) == Allowed::kMaxPower ||
                              (!point_.is_active_import() && rules != Rules::kStatistical) ||
                              (rules == Rules::k2012 && period_number(hour) > kLastHistoryPeriod);
  if (!history_barred) {
    if (auto found = from_history(hour)) return found;
  }
  // Rated power is a contract's deterrent, not an estimate.
  return rules == Rules::kStatistical ? std::nullopt : point_.from_rated_power();
}

std::optional<Fill> IntervalFill::weight(Hour hour) {
  if (auto found = point_.from_control_meter(hour)) return found;
  return from_history(hour);
}

std::optional<Fill> IntervalFill::from_history(Hour hour) {
  if (point_.terms.rules == Rules::kStatistical) {
    if (auto found = from_estimate(hour)) return found;
  }
  if (auto found = history_.same_month_last_year(hour)) return found;
  if (point_.terms.rules != Rules::k2012) {
    if (auto found = history_.nearest_earlier_month(hour)) return found;
  }
  return history_.latest_day_of_same_kind(hour);
}

std::optional<Fill> IntervalFill::from_estimate(Hour hour) {
  if (!estimated_.contains(hour)) {
    Hour began = hour;
    while (hour - began < kLongestEstimatedRun && !measured_(began - 1h)) began -= 1h;
    const bool too_long = hour - began == kLongestEstimatedRun;
    began += (hour - began) / kLongestEstimate * kLongestEstimate;
    Hour end = hour;
    while (end - began < kLongestEstimate && !measured_(end)) end += 1h;
    estimated_ = {began, end};
    estimates_.clear();
    if (too_long) return std::nullopt;
    const Hour visible = visible_after(end);
    const bool total_fits = known_total_ && known_total_->first == estimated_;
    estimates_ =
        estimator_(estimated_, total_fits ? std::optional(known_total_->second) : std::nullopt,
                   [&](Hour other) { return other < visible ? measured_(other) : std::nullopt; });
  }
  if (estimates_.empty()) return std::nullopt;
  return Fill{estimates_[HourRange{estimated_.from, hour}.size()], Method::kStatistical};
}

Hour IntervalFill::visible_after(Hour gap_end) {
  Hour visible = gap_end;
  for (const auto step : kLookAheads) {
    for (Hour hour = gap_end + step - 1h; hour < gap_end + step + 23h; hour += 1h) {
      if (measured_(hour)) visible = gap_end + step;
    }
  }
  return visible;
}

int IntervalFill::period_number(Hour hour) {
  if (!numbered_.contains(hour)) {
    period_ = point_.period_number(hour, [&](Hour other) { return measured_(other).has_value(); });
    const Hour month_end = point_.zone.hours_of(point_.zone.month(hour)).to;
    numbered_ = {hour, hour + 1h};
    while (numbered_.to < month_end && !measured_(numbered_.to)) numbered_.to += 1h;
  }
  return period_;
}

const Reconciliation* IntervalFill::reconciliation_of(Hour hour) {
  if (!enclosure_.contains(hour)) {
    const auto to = point_.meter.boundary_from(hour + 1h);
    const auto from = to ? point_.meter.boundary_until(hour) : std::nullopt;
    enclosure_ = {from ? from->at : hour, to ? to->at : kEndOfTime};
    reconciliation_ = from ? reconcile(*from, *to) : std::nullopt;
  }
  return reconciliation_ ? &*reconciliation_ : nullptr;
}

std::optional<Reconciliation> IntervalFill::reconcile(const Boundary& from, const Boundary& to) {
  const auto difference = point_.total_between(from, to);
  if (!difference) return std::nullopt;
  Reconciliation result{from, to, *difference};
  for (Hour hour = from.at; hour < to.at; hour += 1h) {
    const auto own = measured_(hour);
    result.measured += own.value_or(0);
    if (!own) result.gap.try_emplace(hour);
  }
  if (result.gap.empty()) return result;
  known_total_ = {{result.gap.begin()->first, result.gap.rbegin()->first + 1h},
                  std::max<Wh>(result.remainder(), 0)};
  estimated_ = {};
  const bool all_weighed = std::ranges::all_of(result.gap, [&](auto& part) {
    const auto found = weight(part.first);
    if (found) part.second.first = *found;
    return found.has_value();
  });
  std::vector<Wh> weights;
  for (auto& [hour, part] : result.gap) {
    if (!all_weighed) part.first = {1, Method::kEven};
    weights.push_back(part.first.energy);
  }
  const auto shares = apportion(std::max<Wh>(result.remainder(), 0), weights);
  auto share = shares.begin();
  for (auto& [hour, part] : result.gap) part.second = *share++;
  if (result.remainder() < 0) overruns_.push_back({{from.at, to.at}, -result.remainder()});
  return result;
}

Hour IntervalFill::first_affected(Hour hour) {
  if (point_.terms.rules == Rules::kStatistical)
    hour -= kLookAheads.back() + 24h + kLongestEstimate;
  if (!point_.meter.boundary_from(hour + 1h)) return hour;
  const auto from = point_.meter.boundary_until(hour);
  return from ? from->at : hour;
}

}  // namespace metergate::metering
