#include "gateway/service/hour_checks.hpp"

#include "gateway/service/findings.hpp"
#include "gateway/service/gaps.hpp"

namespace metergate::service {
namespace {

void report_overruns(Ledger& ledger, const PointState& point, Derivation& derivation) {
  for (const metering::Overrun& overrun : derivation.profile().overruns()) {
    ledger.alerts.note(
        overrun.hours.from, Severity::kWarning, "negative-remainder", point.settings->name,
        fmt::format(
            "up to {}, the measured {} hours exceed the register's difference by {}, so the "
            "gap between them is filled with zeros; check the two readings",
            ledger.zone().format(overrun.hours.to), kChannelNames(derivation.meter().channel()),
            format_kwh(overrun.excess)));
  }
}

void report_missing_calendars(Ledger& ledger, HourRange hours) {
  const auto year_of = [&](Hour hour) { return int(ledger.zone().month(hour).year()); };
  for (int year = year_of(hours.from); year <= year_of(hours.to - 1h); ++year) {
    if (ledger.tables.calendar.knows(year)) continue;
    ledger.alerts.raise(ledger.now.time, Severity::kWarning, "calendar-missing",
                        std::to_string(year),
                        fmt::format("there is no production calendar for {}, so only weekends and "
                                    "fixed holidays count as days off; add one with `metergate "
                                    "calendar import`",
                                    year));
  }
}

struct RunKind {
  const char* kind;
  const char* while_open;
  const char* after_count;  // follows the number of hours
};

// `runs` begin up to an hour before `from`, which shows whether the first one began earlier.
void report_hour_runs(Ledger& ledger, const PointState& point, const RunKind& words,
                      std::vector<HourRange> runs, Hour from) {
  const std::string& name = point.settings->name;
  const Hour end = ledger.store.hours.extent(point.id).to;
  const auto open = ledger.alerts.open_since(words.kind, name);
  std::vector<metering::Event> events;
  for (HourRange& run : runs) {
    if (run.from < from) {
      if (!open || *open > run.from) continue;
      run.from = hour_of(*open);
    }
    const bool ended = run.to < end || end >= point.settings->terms.published.to;
    events.push_back(
        {0, run.from, words.kind, name, Severity::kWarning,
         ended ? fmt::format("{} h {}", run.size(), words.after_count) : words.while_open,
         ended ? std::optional<Instant>(run.to) : std::nullopt});
  }
  ledger.alerts.report_runs(ledger.now.time, words.kind, name, events);
}

void report_gaps_and_outages(Ledger& ledger, const PointState& point, HourRange hours) {
  const bool integral = ledger.meter(point.settings->meter).settings->integral;
  std::vector<HourRange> gaps;
  std::vector<HourRange> outages;
  for (const auto& one : ledger.store.hours.current(
           point.id, Channel::kActiveImport,
           point.settings->terms.published.within({hours.from - 1h, hours.to}))) {
    if (is_gap(one.value, integral)) extend_runs(gaps, one.value.start);
    if ((one.value.marks & metering::kMarkNoSupply) != 0) extend_runs(outages, one.value.start);
  }
  report_hour_runs(
      ledger, point,
      {"gap", "hours are not being measured, and are filled by the rules", "not measured"},
      std::move(gaps), hours.from);
  report_hour_runs(ledger, point,
                   {"supply-outage", "the meter's profile shows time without supply",
                    "of the meter's profile had time without supply"},
                   std::move(outages), hours.from);
}

}  // namespace

void check_hours(Ledger& ledger, const PointState& point, Derivation& derivation, HourRange hours) {
  report_overruns(ledger, point, derivation);
  if (hours.empty() || derivation.meter().channel() != Channel::kActiveImport) return;
  report_missing_calendars(ledger, hours);
  report_gaps_and_outages(ledger, point, hours);
  report_findings(ledger, point, derivation, hours);
}

}  // namespace metergate::service
