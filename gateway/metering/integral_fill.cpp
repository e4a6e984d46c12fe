#include "gateway/metering/integral_fill.hpp"

#include <algorithm>

#include "gateway/metering/apportion.hpp"

namespace metergate::metering {
namespace {

constexpr int kFirstHourlyCategory = 3;

std::size_t hours_covered(const std::vector<Spread>& spreads) {
  std::size_t count = 0;
  for (const Spread& spread : spreads) count += spread.hours.size();
  return count;
}

Hour nearest_hour(Instant time) { return hour_of(time + 30min); }

}  // namespace

IntegralFill::IntegralFill(const PointChannel& point) : point_(point) {
  if (!point.is_active_import()) return;
  const auto registers = point.meter.record().zone_registers();
  std::vector<std::string> names;
  names.reserve(registers.size());
  for (const auto& zone : registers) names.push_back(zone.first);
  zones_ = point.tables.zones_with(names);
  if (zones_ == nullptr) return;

  for (const auto& [zone, readings] : registers) {
    for (std::size_t i = 1; i < readings.size(); ++i) {
      const Count& from = readings[i - 1];
      const Count& to = readings[i];
      Stretch stretch{{nearest_hour(from.time), nearest_hour(to.time)}};
      // A zone's reading is only as good as the total that it is a part of.
      const auto opening = point.meter.boundary(stretch.hours.from);
      const auto closing = point.meter.boundary(stretch.hours.to);
      const MeasuringComplex& complex = point.meter.complex();
      if (opening && closing && opening->source == Source::kFile &&
          closing->source == Source::kFile && point.total_between(*opening, *closing) &&
          complex.same_register(Channel::kActiveImport, from.time, to.time) &&
          complex.transformers_at(from.time) == complex.transformers_at(to.time - 1s)) {
        stretch.volume = complex.energy_between(Channel::kActiveImport, from, to);
      }
      zone_stretches_[zone].push_back(stretch);
    }
  }
}

HourValue IntegralFill::fill(Hour hour) {
  if (const Spread* spread = spread_of(hour)) {
    const Share& share = spread_->second.shares.at(hour);
    if (!spread->donor) return {hour, share.energy, Quality::kReconciled, share.method};
    return {hour, share.energy, Quality::kSubstituted, share.method,
            point_.zone.hours_of(*spread->donor).from};
  }
  auto found = point_.from_control_meter(hour);
  if (!found && point_.terms.rules != Rules::kStatistical) found = point_.from_rated_power();
  if (!found) return {hour};
  return {hour, found->energy, Quality::kSubstituted, found->method, found->donor};
}

const Spread* IntegralFill::spread_of(Hour hour) {
  const SpreadMonth& month = spread_month(point_.zone.month(hour));
  const auto share = month.shares.find(hour);
  if (share == month.shares.end()) return nullptr;
  const Spread& spread = month.spreads[share->second.spread];
  const bool barred =
      spread.donor &&
      (point_.from_control_meter(hour) || point_.restrictions.allowed(hour) == Allowed::kMaxPower ||
       (point_.terms.rules == Rules::k2012 && period_number(hour) > kLastHistoryPeriod));
  return barred ? nullptr : &spread;
}

int IntegralFill::period_number(Hour hour) {
  const bool same_run = numbered_ && numbered_->first + 1h == hour &&
                        point_.zone.month(numbered_->first) == point_.zone.month(hour);
  const auto known = [&](Hour other) { return is_read(other) || point_.measured(other); };
  numbered_ = {hour, same_run ? numbered_->second : point_.period_number(hour, known)};
  return numbered_->second;
}

Hour IntegralFill::first_affected(Hour hour) {
  const auto from = point_.meter.boundary_until(hour);
  const bool enclosed = from && point_.meter.boundary_from(hour + 1h);
  Hour first = enclosed ? from->at : hour;
  for (const auto& zone : zone_stretches_) {
    for (const Stretch& stretch : zone.second) {
      if (stretch.hours.contains(hour)) first = std::min(first, stretch.hours.from);
    }
  }
  return point_.zone.hours_of(point_.zone.month(first)).from;
}

std::vector<Hour> IntegralFill::hours_in(HourRange hours, const std::string& zone) const {
  std::vector<Hour> result;
  for (Hour hour = hours.from; hour < hours.to; hour += 1h) {
    if (zone.empty() || zones_->zone_of(hour, point_.zone) == zone) result.push_back(hour);
  }
  return result;
}

std::vector<IntegralFill::Stretch> IntegralFill::total_stretches(HourRange month) {
  std::vector<Stretch> stretches;
  auto from = point_.meter.boundary_until(month.from);
  if (!from) from = point_.meter.boundary_from(month.from);
  while (from && from->at < month.to) {
    const auto to = point_.meter.boundary_from(from->at + 1h);
    if (to) stretches.push_back({{from->at, to->at}, point_.total_between(*from, *to)});
    from = to;
  }
  return stretches;
}

// Readings that span months are split by hour count; those that follow each other are joined.
std::vector<Spread> IntegralFill::volumes_in(HourRange month, const std::string& zone,
                                             const std::vector<Stretch>& stretches) const {
  std::vector<Spread> spreads;
  std::optional<Hour> read_until;
  for (const Stretch& stretch : stretches) {
    const HourRange part = stretch.hours.within(month);
    if (!stretch.volume || part.empty()) continue;
    const auto all = hours_in(stretch.hours, zone);
    if (all.empty()) continue;
    const auto first = std::ranges::lower_bound(all, part.from);
    const auto end = std::ranges::lower_bound(all, part.to);
    if (read_until != part.from) spreads.push_back({zone});
    spreads.back().volume += mul_div(*stretch.volume, end - all.begin(), std::ssize(all)) -
                             mul_div(*stretch.volume, first - all.begin(), std::ssize(all));
    spreads.back().hours.insert(spreads.back().hours.end(), first, end);
    read_until = part.to;
  }
  return spreads;
}

const std::vector<Spread>& IntegralFill::read_volumes(Month month) {
  if (const auto found = read_.find(month); found != read_.end()) return found->second;
  const HourRange hours = point_.zone.hours_of(month);
  auto in_total = volumes_in(hours, "", total_stretches(hours));
  std::vector<Spread> by_zone;
  for (const auto& [zone, stretches] : zone_stretches_) {
    std::ranges::move(volumes_in(hours, zone, stretches), std::back_inserter(by_zone));
  }
  const bool zones_suffice = hours_covered(by_zone) >= hours_covered(in_total);
  return read_[month] = std::move(zones_suffice ? by_zone : in_total);
}

bool IntegralFill::is_read(Hour hour) {
  return std::ranges::any_of(read_volumes(point_.zone.month(hour)), [&](const Spread& spread) {
    return std::ranges::binary_search(spread.hours, hour);
  });
}

bool IntegralFill::wholly_read(Month month) {
  return hours_covered(read_volumes(month)) == point_.zone.hours_of(month).size();
}

// The same month a year earlier, else the nearest month that was read [A 2.1, B 2.3.2].
std::vector<Spread> IntegralFill::borrowed_volumes(Month month) {
  if (!point_.is_active_import() || wholly_read(month)) return {};
  for (const int back : {12, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}) {
    const Month donor = month - std::chrono::months(back);
    if (!wholly_read(donor)) continue;
    std::vector<Spread> spreads;
    for (const Spread& read : read_volumes(donor)) {
      spreads.push_back(
          {read.zone, hours_in(point_.zone.hours_of(month), read.zone), read.volume, donor});
    }
    return spreads;
  }
  return {};
}

const IntegralFill::SpreadMonth& IntegralFill::spread_month(Month month) {
  if (!spread_ || spread_->first != month) {
    // The month's own readings come last, and overwrite what was borrowed for their hours.
    SpreadMonth result{borrowed_volumes(month)};
    std::ranges::copy(read_volumes(month), std::back_inserter(result.spreads));
    for (std::size_t i = 0; i < result.spreads.size(); ++i) share_out(result.spreads[i], i, result);
    spread_ = {month, std::move(result)};
  }
  return spread_->second;
}

// Planned peak hours take as much as the maximum power allows; the others share the rest [A 1].
void IntegralFill::share_out(const Spread& spread, std::size_t index, SpreadMonth& into) {
  const bool by_peak_hours = spread.zone.empty() && point_.is_active_import() &&
                             point_.terms.price_category >= kFirstHourlyCategory;
  Wh volume = spread.volume;
  std::vector<Hour> peak;
  std::vector<Hour> other;
  for (const Hour hour : spread.hours) {
    if (const auto own = spread.donor ? std::nullopt : point_.measured(hour)) {
      volume -= *own;
    } else {
      const bool is_peak = by_peak_hours && point_.tables.is_planned_peak(hour, point_.zone);
      (is_peak ? peak : other).push_back(hour);
    }
  }
  if (volume < 0) overruns_.push_back({{spread.hours.front(), spread.hours.back() + 1h}, -volume});
  volume = std::max<Wh>(volume, 0);

  Wh in_peak = peak.empty() ? 0 : volume;
  if (point_.terms.max_power && !other.empty()) {
    in_peak = std::min(in_peak, *point_.terms.max_power * std::ssize(peak));
  }
  const auto give = [&](const std::vector<Hour>& hours, Wh total) {
    const auto shares = spread_evenly(total, hours.size());
    for (std::size_t i = 0; i < hours.size(); ++i) {
      into.shares[hours[i]] = {shares[i], by_peak_hours ? Method::kPeakHours : Method::kEven,
                               index};
    }
  };
  give(peak, in_peak);
  give(other, volume - in_peak);
}

}  // namespace metergate::metering
