#include "gateway/service/hour_checks.hpp"

#include "gateway/analysis/flags.hpp"
#include "gateway/service/findings.hpp"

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

constexpr RunKind kGapRuns{"gap", "hours are not being measured, and are filled by the rules",
                           "not measured"};
constexpr RunKind kOutageRuns{"supply-outage", "the meter's profile shows time without supply",
                              "of the meter's profile had time without supply"};

void report_hour_runs(Ledger& ledger, const PointState& point, const RunKind& words,
                      const std::vector<HourRange>& runs, HourRange hours) {
  const std::string& name = point.settings->name;
  const auto open = ledger.alerts.open_since(words.kind, name);
  std::vector<metering::Event> events;
  for (HourRange run : runs) {
    if (run.to < hours.from) continue;
    // One that began earlier is the open event's, or has been reported and closed.
    if (run.from < hours.from) {
      if (!open || *open >= run.to) continue;
      run.from = hour_of(*open);
    }
    const bool ended = run.to < hours.to || hours.to >= point.settings->terms.published.to;
    events.push_back(
        {0, run.from, words.kind, name, Severity::kWarning,
         ended ? fmt::format("{} h {}", run.size(), words.after_count) : words.while_open,
         ended ? std::optional<Instant>(run.to) : std::nullopt});
  }
  ledger.alerts.report_runs(ledger.now.time, words.kind, name, events);
}

}  // namespace

void check_hours(Ledger& ledger, const PointState& point, Derivation& derivation, HourRange hours) {
  report_overruns(ledger, point, derivation);
  // Hours that are still awaited are no holes yet.
  hours.to = std::min(hours.to, ledger.store.hours.extent(point.id).to);
  if (hours.empty() || derivation.meter().channel() != Channel::kActiveImport) return;
  const PublishedHours own =
      read_published(ledger, point, {hours.from - analysis::kFlagLookBack, hours.to});
  report_missing_calendars(ledger, hours);
  report_hour_runs(ledger, point, kGapRuns, own.gaps, hours);
  report_hour_runs(ledger, point, kOutageRuns, own.outages, hours);
  report_findings(ledger, point, derivation, own, hours);
}

}  // namespace metergate::service
