#include "gateway/service/point_month.hpp"

#include "gateway/billing/settlement.hpp"
#include "gateway/service/derivation.hpp"
#include "gateway/service/publishing.hpp"

namespace metergate::service {
namespace {

std::optional<Wh> difference_over(metering::MeterSeries& series, HourRange hours) {
  if (hours.empty()) return std::nullopt;
  const auto opening = series.boundary(hours.from);
  const auto closing = series.boundary(hours.to);
  if (!opening || !closing ||
      !series.complex().same_register(Channel::kActiveImport, hours.from, hours.to - 1s)) {
    return std::nullopt;
  }
  return series.energy_between(*opening, *closing);
}

// The series counts on past a register's wrap; the display does not.
std::optional<MicroWh> as_displayed(const store::Readings& readings,
                                    const std::optional<metering::Boundary>& boundary,
                                    std::optional<MicroWh> metering::Boundary::* side) {
  if (!boundary || !(*boundary.*side)) return std::nullopt;
  const MicroWh count = *(*boundary.*side);
  MicroWh offset = 0;
  for (const auto& row : readings.register_rows(boundary->at - 1h, boundary->at + 1h)) {
    const MicroWh own = row.offsets[Channel::kActiveImport];
    if (row.source == boundary->source && own <= count) offset = own;
  }
  return count - offset;
}

std::vector<billing::BoundaryReadings> boundary_readings(const store::Readings& readings,
                                                         metering::MeterSeries& series,
                                                         HourRange hours) {
  std::vector<billing::BoundaryReadings> all{
      {"", as_displayed(readings, series.boundary(hours.from), &metering::Boundary::opening),
       as_displayed(readings, series.boundary(hours.to), &metering::Boundary::closing)}};
  for (const auto& [zone, counts] : readings.zone_registers()) {
    all.push_back({zone});
    for (const metering::Count& count : counts) {
      const Hour nearest = hour_of(count.time + 30min);
      if (nearest == hours.from) all.back().opening = count.value;
      if (nearest == hours.to) all.back().closing = count.value;
    }
  }
  std::erase_if(all, [](const auto& one) { return !one.opening && !one.closing; });
  return all;
}

void add_meter_and_readings(Ledger& ledger, const MeterState& meter, HourRange hours,
                            billing::PointInput& input) {
  const store::Readings readings = ledger.store.readings(meter.id);
  StoredSeries series(ledger, meter, Channel::kActiveImport);
  const metering::MeasuringComplex& complex = series->complex();
  input.meter = meter.name();
  // Today's serial number is not that of a meter which has been replaced since.
  const bool replaced = !complex.same_register(Channel::kActiveImport, hours.to - 1s, kEndOfTime);
  input.serial =
      replaced ? "" : readings.meter().serial.value_or(meter.settings->serial.value_or(""));
  input.ratio = complex.transformers_at(hours.to - 1s).ratio();
  input.ratios.clear();
  for (const metering::Replacement& change : complex.replacements()) {
    input.ratios.try_emplace(kFirstHour, readings.meter().first.ratio());
    input.ratios[hour_from(change.at)] = complex.transformers_at(change.at).ratio();
  }
  input.readings = boundary_readings(readings, *series, hours);
  input.register_difference = difference_over(*series, hours);
}

// A closed month's terms may differ from those under which the profile is derived today.
void apply_rated_power(billing::PointInput& input) {
  for (metering::HourValue& hour : input.active) {
    if (hour.quality != metering::Quality::kSubstituted) continue;
    if (hour.method == metering::Method::kMaxPower && input.max_power)
      hour.energy = input.max_power;
    if (hour.method == metering::Method::kCable && input.cable_power)
      hour.energy = input.cable_power;
  }
}

// A donor may lie before the point's `since`, where nothing is published but the meter measured.
billing::DonorMonth donor_month(Ledger& ledger, PointState& point, Month month) {
  const HourRange hours = ledger.zone().hours_of(month);
  billing::DonorMonth donor{month, hour_values(ledger, point, Channel::kActiveImport, hours)};
  Derivation derivation(ledger, point, Channel::kActiveImport);
  bool under_act = false;
  for (metering::HourValue& hour : donor.hours) {
    if (!hour.energy) hour = derivation.profile().at(hour.start);
    under_act = under_act || (hour.marks & metering::kMarkSetAside) != 0;
  }
  if (!under_act) donor.register_difference = difference_over(derivation.meter(), hours);
  return donor;
}

}  // namespace

billing::PointInput outline_of(Ledger& ledger, const std::string& point) {
  const PointState& state = ledger.point(point);
  const metering::PointTerms& terms = state.settings->terms;
  return {.name = point,
          .terms = state.settings->settlement,
          .rules = terms.rules,
          .in_service = terms.published,
          .max_power = terms.max_power,
          .cable_power = terms.cable ? std::optional(terms.cable->hourly_energy()) : std::nullopt,
          .acts = store::in_force(ledger.store.documents.acts(state.id))};
}

billing::PointInput with_month(Ledger& ledger, billing::PointInput outline, Month period) {
  billing::PointInput input = std::move(outline);
  PointState& point = ledger.point(input.name);
  const HourRange hours = ledger.zone().hours_of(period).within(input.in_service);
  if (hours.empty()) return input;
  input.active = hour_values(ledger, point, Channel::kActiveImport, hours);
  apply_rated_power(input);
  if (input.terms.losses.line || input.terms.losses.transformer) {
    input.reactive_import = hour_values(ledger, point, Channel::kReactiveImport, hours);
    input.reactive_export = hour_values(ledger, point, Channel::kReactiveExport, hours);
    // A channel that no meter measures has no hours, which is not the same as missing ones.
    for (auto* channel : {&input.reactive_import, &input.reactive_export}) {
      if (std::ranges::none_of(*channel,
                               [](const auto& hour) { return hour.energy.has_value(); })) {
        channel->clear();
      }
    }
  }
  add_meter_and_readings(ledger, ledger.meter(point.settings->meter), hours, input);
  const HourRange whole = ledger.zone().hours_of(period);
  for (billing::BoundaryReadings& one : input.readings) {
    if (hours.from != whole.from) one.opened = ledger.zone().date(hours.from);
    if (hours.to != whole.to) one.closed = ledger.zone().date(hours.to);
  }
  if (const auto month = billing::donor_month_needed(input, period, ledger.zone())) {
    input.donor = donor_month(ledger, point, *month);
  }
  return input;
}

std::optional<Wh> register_difference(Ledger& ledger, const PointState& point, HourRange hours) {
  StoredSeries series(ledger, ledger.meter(point.settings->meter), Channel::kActiveImport);
  return difference_over(*series, hours);
}

std::vector<metering::HourValue> hour_values(Ledger& ledger, PointState& point, Channel channel,
                                             HourRange hours) {
  publish(ledger, point);
  std::vector<metering::HourValue> values;
  values.reserve(hours.size());
  for (Hour hour = hours.from; hour < hours.to; hour += 1h) values.push_back({hour});
  for (const auto& stored : ledger.store.hours.current(point.id, channel, hours)) {
    values[HourRange{hours.from, stored.value.start}.size()] = stored.value;
  }
  return values;
}

bool awaits_hours(Ledger& ledger, PointState& point, HourRange hours) {
  publish(ledger, point);
  const HourRange in_service = hours.within(point.settings->terms.published);
  return !in_service.empty() && ledger.store.hours.point(point.id).fresh_until < in_service.to;
}

}  // namespace metergate::service
