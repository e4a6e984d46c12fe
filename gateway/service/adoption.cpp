#include "gateway/service/adoption.hpp"

#include "gateway/service/expiry.hpp"
#include "gateway/service/publishing.hpp"

namespace metergate::service {
namespace {

// Raise it when a release derives any hour differently: every point is then derived again.
constexpr int kRulesRevision = 1;

// FNV-1a, which is the same on every machine.
std::string digest(std::string_view text) {
  std::uint64_t hash = 0xCBF29CE484222325;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3;
  return fmt::format("{:016x}", hash);
}

std::string tables_text(const metering::Tables& tables) {
  std::string text;
  const auto add_hours = [&](const metering::HoursByMonth& months) {
    for (const auto& hours : months) text += hours.to_string();
  };
  for (const auto& [year, days] : tables.calendar.years()) {
    for (const Date day : days.days_off) text += "-" + format_date(day);
    for (const Date day : days.working_days) text += "+" + format_date(day);
  }
  for (const auto& [year, months] : tables.peak_hours.by_year) {
    text += std::to_string(year);
    add_hours(months);
  }
  for (const metering::DayZones& division : tables.day_zones) {
    for (const auto& [zone, months] : division.zones) {
      text += zone + (division.moscow_time ? "M" : "L");
      add_hours(months);
    }
  }
  return text;
}

std::string terms_digest(const Ledger& ledger, const config::Point& point,
                         std::string_view tables) {
  const metering::PointTerms& terms = point.terms;
  const config::Meter& meter = *ledger.meters.at(point.meter).settings;
  return digest(fmt::format(
      "{} {} {} {}|{}|{}|{} {} {} {} {} {} {} {} {}", kRulesRevision, tables, ledger.zone().name(),
      ledger.site->gateway.interpolation.count(), point.meter, point.control_meter.value_or(""),
      metering::kRulesNames(terms.rules), terms.published.from.time_since_epoch().count(),
      terms.published.to.time_since_epoch().count(), terms.max_power.value_or(0),
      terms.cable ? terms.cable->hourly_energy() : 0, terms.price_category, terms.unfit_periods,
      meter.integral, config::kRunByNames(meter.transformers_run_by)));
}

bool has_any_data(const store::MeterRow& row) {
  return std::ranges::any_of(kChannels, [&](Channel channel) { return row.has_data(channel); });
}

// An edited ratio holds from this hour on. Only a dated replacement reaches into the past.
void adopt_transformers(Ledger& ledger, const MeterState& meter) {
  const store::Readings readings = ledger.store.readings(meter.id);
  const store::MeterRow& row = readings.meter();
  const metering::Transformers& wanted = meter.settings->applied;
  const metering::Transformers in_force = ledger.complex_of(readings).transformers_at(kEndOfTime);
  const Instant now = ledger.now.time;
  if (row.configured == wanted && in_force != wanted) {
    return ledger.alerts.raise(
        now, Severity::kWarning, "ratio-not-configured", meter.name(),
        fmt::format("the last replacement set ct {} and vt {}, which are in force; put them into "
                    "the configuration too",
                    in_force.ct.text(), in_force.vt.text()));
  }
  ledger.alerts.clear(now, "ratio-not-configured", meter.name());
  if (row.configured == wanted) return;
  const bool has_past = has_any_data(row) || in_force != row.first;
  ledger.store.meters.set_transformers(meter.id, has_past ? row.first : wanted, wanted);
  if (!has_past || in_force == wanted) return;

  Hour from = hour_of(now);
  if (!ledger.now.trusted) {
    const auto last = readings.register_until(Channel::kActiveImport, kEndOfTime);
    from = hour_from(std::max(last.value_or(kFirstHour), row.files_end));
  }
  ledger.store.documents.add_replacement(meter.id, {.at = from, .ct = wanted.ct, .vt = wanted.vt},
                                         {now, "configuration", "", "the ratio was edited"});
  ledger.touch(meter, from, "a change of ratio");
  ledger.alerts.note(
      now, Severity::kWarning, "ratio-changed", meter.name(),
      fmt::format("the ratio changes from {} to {} at {}. Earlier hours keep the old one; to date "
                  "the change earlier use `metergate replacement add`",
                  in_force.ratio().text(), wanted.ratio().text(), ledger.zone().format(from)));
}

void adopt_terms(Ledger& ledger, PointState& point, std::string_view tables) {
  const config::Point& settings = *point.settings;
  const store::PointRow row = ledger.store.hours.point(point.id);
  const std::string terms = terms_digest(ledger, settings, tables);
  if (row.terms == terms) return;
  const store::MeterId meter = ledger.meter(settings.meter).id;
  if (row.meter && row.meter != meter && has_any_data(ledger.store.meters.get(*row.meter)) &&
      !has_any_data(ledger.store.meters.get(meter))) {
    throw InputError(
        "{}: point \"{}\" has been measured by another meter, and \"{}\" has no readings, so its "
        "past would be lost. Keep the meter's name when it is replaced, or end this point with "
        "`until` and begin a new one",
        settings.place, settings.name, settings.meter);
  }
  ledger.store.hours.set_terms(point.id, meter, terms);
  const std::string cause = row.meter ? "a change of the point's terms or tables" : "";
  ledger.touch(point, kFirstHour, cause);
  retract(ledger, point, {kFirstHour, settings.terms.published.from}, cause);
  retract(ledger, point, {settings.terms.published.to, kEndOfTime}, cause);
}

}  // namespace

void adopt_configuration(Ledger& ledger) {
  for (const auto& [name, meter] : ledger.meters) adopt_transformers(ledger, meter);
  const std::string tables = digest(tables_text(ledger.tables));
  for (auto& [name, point] : ledger.points) adopt_terms(ledger, point, tables);
  for (const auto& [year, days] : ledger.tables.calendar.years()) {
    ledger.alerts.clear(ledger.now.time, "calendar-missing", std::to_string(year));
  }
  watch_expiries(ledger);
}

}  // namespace metergate::service
