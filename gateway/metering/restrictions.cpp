#include "gateway/metering/restrictions.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace metergate::metering {
namespace {

Hour periods_before(Instant time, int periods, const TimeZone& zone) {
  const Date date = zone.date(time);
  const Month month = month_of(date) - std::chrono::months(periods);
  return zone.start_of(
      std::min(first_day(month) + (date - first_day(month_of(date))), last_day(month)));
}

// An hour that an act touches at all is the act's.
std::optional<Restriction> restriction_of(const Act& act, bool refused_before,
                                          const PointTerms& terms, const TimeZone& zone) {
  const bool old_rules = terms.rules == Rules::k2012;
  Restriction result{.hours = {hour_of(act.at), act.until ? hour_from(*act.until) : kEndOfTime},
                     .cause = fmt::format("act {} ({})", act.id, kActKindNames(act.kind)),
                     .clause = old_rules ? "A 3.1" : "B 2.3"};
  switch (act.kind) {
    case ActKind::kMeterFault:
    case ActKind::kMeterLost:
    case ActKind::kMeterRemoved: break;
    case ActKind::kAccessRefused:
      if (!refused_before || terms.rules == Rules::kStatistical) return std::nullopt;
      result.allowed = old_rules ? Allowed::kMaxPower : Allowed::kSubstitutes;
      result.penalty = !old_rules;
      result.clause = old_rules ? "A 2.2" : "B 2.6";
      break;
    case ActKind::kUnmetered:
      result.allowed = old_rules ? Allowed::kMaxPower : Allowed::kSubstitutes;
      result.clause = old_rules ? "A 5" : "B 2.9";
      break;
    case ActKind::kMeterUnfit:
      result.hours.from = std::max(periods_before(act.at, terms.unfit_periods, zone),
                                   hour_of(act.last_check.value_or(kFirstHour)));
      result.clause = "B 2.7";
      break;
    case ActKind::kControlReading: return std::nullopt;
  }
  return result;
}

}  // namespace

Restrictions::Restrictions(const PointTerms& terms, std::span<const Act> acts, const Lapses& lapses,
                           const TimeZone& zone) {
  std::vector in_order(acts.begin(), acts.end());
  std::ranges::stable_sort(in_order, {}, &Act::at);
  std::optional<Instant> access_barred_until;
  for (const Act& act : in_order) {
    const bool refused_before = access_barred_until && act.at <= *access_barred_until;
    if (auto found = restriction_of(act, refused_before, terms, zone)) all_.push_back(*found);
    if (act.kind != ActKind::kAccessRefused) continue;
    // The end of a refusal that took effect means that access was given: the count starts again.
    access_barred_until = refused_before ? act.until.value_or(kEndOfTime) : kEndOfTime;
  }
  if (terms.rules == Rules::kStatistical) return;  // technical metering needs no verification

  for (const HourRange& lapse : lapses.meter) {
    all_.push_back({lapse, Allowed::kSubstitutes, false,
                    "the meter's expired verification or service life",
                    terms.rules == Rules::k2012 ? "A 3.1" : "B 2.3"});
  }
  if (terms.rules != Rules::k2020) return;
  for (const HourRange& lapse : lapses.transformers) {
    const Hour month_end = zone.hours_of(zone.month(lapse.from)).to;
    const std::string cause = "the transformers' expired verification";
    all_.push_back(
        {lapse.within({lapse.from, month_end}), Allowed::kHistory, false, cause, "B 2.4"});
    all_.push_back({{month_end, lapse.to}, Allowed::kMeter, true, cause, "B 2.4"});
  }
}

Allowed Restrictions::allowed(Hour hour) const {
  Allowed result = Allowed::kMeter;
  for (const Restriction& one : all_) {
    if (one.hours.contains(hour)) result = std::max(result, one.allowed);
  }
  return result;
}

bool Restrictions::penalty(Hour hour, bool by_meter) const {
  return std::ranges::any_of(all_, [&](const Restriction& one) {
    return one.penalty && one.hours.contains(hour) && (by_meter || one.allowed != Allowed::kMeter);
  });
}

bool Restrictions::set_aside_within(HourRange hours) const {
  return std::ranges::any_of(all_, [&](const Restriction& one) {
    return one.allowed != Allowed::kMeter && !one.hours.within(hours).empty();
  });
}

}  // namespace metergate::metering
