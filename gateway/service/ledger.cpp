#include "gateway/service/ledger.hpp"

namespace metergate::service {

Ledger::Ledger(std::shared_ptr<const config::Site> configured, store::Store& opened, Now time)
    : site(std::move(configured)), store(opened), now(time), alerts(store.events) {
  reread();
  for (const config::Meter& one : site->meters) {
    MeterState& state = meters[one.name] = {&one, store.meters.find_or_add(one.name, one.applied)};
    state.catch_up.progressed = now.stamp.uptime;
  }
  for (const config::Point& one : site->points) {
    points[one.name] = {&one, store.hours.find_or_add_point(one.name)};
  }
}

void Ledger::reread() {
  tables = site->tables;
  for (auto& year : store.documents.calendars()) tables.calendar.set(std::move(year));
  alerts.reread();
  for (auto& [name, state] : points) state.derived.reset();
}

MeterState& Ledger::meter(std::string_view name) {
  const auto found = meters.find(name);
  return found != meters.end() ? found->second : meters.at(site->meter(name).name);
}

PointState& Ledger::point(std::string_view name) {
  const auto found = points.find(name);
  return found != points.end() ? found->second : points.at(site->point(name).name);
}

void Ledger::touch(const MeterState& meter, Instant time, const std::string& cause) {
  for (auto& [name, point] : points) {
    if (point.settings->uses(meter.name())) touch(point, time, cause);
  }
}

void Ledger::touch(PointState& point, Instant time, const std::string& cause) {
  // A reading also bears on the boundary before it, and so on the hour that ends there.
  store.hours.mark_stale(point.id, std::max(kFirstHour, hour_of(time) - 1h), cause);
  point.derived.reset();
}

metering::MeasuringComplex Ledger::complex_of(const store::Readings& readings) const {
  const store::MeterRow& row = readings.meter();
  return {row.first, store::in_force(store.documents.replacements(row.id)), readings.breaks()};
}

}  // namespace metergate::service
