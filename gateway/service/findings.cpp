#include "gateway/service/findings.hpp"

#include "gateway/analysis/cross_checks.hpp"
#include "gateway/analysis/flags.hpp"

namespace metergate::service {
namespace {

using analysis::Finding;
using analysis::Kind;

// For rounding, and for the step of a register that people read off a display.
constexpr Wh kRounding = 200;
constexpr MicroWh kDisplayedStep = kMicroWhPerKwh;
constexpr int kProfileTolerancePermille = 10;
constexpr auto kLongestComparison = 24h * 62;

PublishedHours meter_hours(metering::MeterSeries& meter, HourRange hours) {
  PublishedHours result{hours.from};
  for (Hour hour = hours.from; hour < hours.to; hour += 1h) {
    const auto& own = meter.measured(hour);
    result.measured.push_back(own ? std::optional(own->energy) : std::nullopt);
  }
  return result;
}

void report_kind(Ledger& ledger, Kind kind, const std::string& subject,
                 const std::vector<Finding>& findings) {
  const std::string name(analysis::kKindNames(kind));
  std::vector<metering::Event> runs;
  for (const Finding& one : findings) {
    if (one.kind == kind)
      runs.push_back({0, one.from, name, subject, one.severity, one.detail, one.to});
  }
  ledger.alerts.report_runs(ledger.now.time, name, subject, runs);
}

std::optional<Instant> open_since(const Ledger& ledger, Kind kind, const std::string& subject) {
  return ledger.alerts.open_since(std::string(analysis::kKindNames(kind)), subject);
}

void report_flags(Ledger& ledger, const std::string& point, const analysis::HourSeries& series,
                  HourRange hours) {
  const auto flags = analysis::find_flags(series, hours.from);
  report_kind(ledger, Kind::kSpike, point, flags);
  for (const Kind kind : {Kind::kStuckRun, Kind::kZeroRun}) {
    // A run that an earlier hour raised is not found again; only its end is looked for.
    const auto since = open_since(ledger, kind, point);
    if (since && *since < hours.from && std::ranges::count(flags, *since, &Finding::from) == 0) {
      Hour end = hours.from;
      while (end < hours.to && !analysis::judge_hour(series, end).ends_run) end += 1h;
      if (end == hours.to) continue;
      ledger.alerts.clear(end, std::string(analysis::kKindNames(kind)), point);
    }
    report_kind(ledger, kind, point, flags);
  }
}

void report_max_power(Ledger& ledger, const config::Point& point,
                      const analysis::HourSeries& series, HourRange hours) {
  std::vector<Finding> runs;
  if (point.terms.max_power) runs = analysis::above_max_power(series, *point.terms.max_power);
  const auto since = open_since(ledger, Kind::kAboveMaxPower, point.name);
  if (since && !runs.empty() && runs.front().from == series.first) runs.front().from = *since;
  std::erase_if(
      runs, [&](const Finding& run) { return run.to && run.to < hours.from && run.from != since; });
  report_kind(ledger, Kind::kAboveMaxPower, point.name, runs);
}

// Judges each day that ends within `hours`. Days that fail one after another are one event.
template <class Compare>
void report_days(Ledger& ledger, Kind kind, const std::string& subject, HourRange hours,
                 Compare compare) {
  const std::string name(analysis::kKindNames(kind));
  const TimeZone& zone = ledger.zone();
  const auto since = open_since(ledger, kind, subject);
  bool continuing = since && *since < zone.start_of(zone.date(hours.from));
  std::vector<Finding> runs;
  bool judged = false;
  for (Date day = zone.date(hours.from); zone.hours_of(day).to <= hours.to; ++day) {
    const HourRange range = zone.hours_of(day);
    const analysis::Comparison result = compare(range);
    judged = judged || result.decided;
    const bool open = !runs.empty() && !runs.back().to;
    if (result.finding && !open && !continuing) {
      runs.push_back({kind, result.finding->severity, result.finding->detail, range.from});
    } else if (result.decided && !result.finding) {
      if (open) runs.back().to = range.from;
      if (std::exchange(continuing, false)) ledger.alerts.clear(range.from, name, subject);
    }
  }
  if (judged && !continuing) report_kind(ledger, kind, subject, runs);
}

analysis::Comparison against_register(const PointState& point, const config::Meter& settings,
                                      Derivation& derivation, HourRange day) {
  metering::MeterSeries& meter = derivation.meter();
  const auto to = meter.boundary(day.to);
  const auto from = to ? meter.boundary_until(day.from) : std::nullopt;
  const auto& last = meter.measured(day.to - 1h);
  if (!from || !last || last->from_registers || day.to - from->at > kLongestComparison ||
      from->at < point.settings->terms.published.from) {
    return {};
  }
  const auto counted = derivation.profile().point().total_between(*from, *to);
  if (!counted) return {};
  const bool by_meter =
      metering::is_from_meter(from->source) && metering::is_from_meter(to->source);
  const MicroWh step = by_meter ? settings.limits.step_at(*to->closing) : kDisplayedStep;
  const Wh slack = kRounding + to_primary(step, meter.complex().transformers_at(day.from).ratio());
  const HourRange range{from->at, day.to};
  return analysis::compare_with_register(meter_hours(meter, range).view(), range, *counted,
                                         {kProfileTolerancePermille, slack});
}

analysis::Comparison balance_of_day(Ledger& ledger, const config::Balance& balance, HourRange day) {
  PublishedHours inlet{day.from, std::vector<std::optional<Wh>>(day.size(), 0)};
  for (const std::string& name : balance.inlets) {
    const PublishedHours one = read_published(ledger, ledger.point(name), day);
    std::ranges::transform(inlet.measured, one.measured, inlet.measured.begin(),
                           [](auto sum, auto more) {
                             return sum && more ? std::optional(*sum + *more) : std::nullopt;
                           });
  }
  std::vector<PublishedHours> feeders;
  feeders.reserve(balance.feeders.size());
  std::vector<analysis::HourSeries> views;
  views.reserve(balance.feeders.size());
  for (const std::string& name : balance.feeders) {
    views.push_back(feeders.emplace_back(read_published(ledger, ledger.point(name), day)).view());
  }
  return analysis::check_balance(inlet.view(), views, day, {balance.tolerance_permille, kRounding});
}

}  // namespace

void report_findings(Ledger& ledger, const PointState& point, Derivation& derivation,
                     const PublishedHours& own, HourRange hours) {
  const config::Point& settings = *point.settings;
  report_flags(ledger, settings.name, own.view(), hours);
  report_max_power(ledger, settings, own.view(), hours);

  const config::Meter& meter = *ledger.meter(settings.meter).settings;
  report_days(ledger, Kind::kProfileMismatch, settings.name, hours,
              [&](HourRange day) { return against_register(point, meter, derivation, day); });
  if (derivation.control() != nullptr) {
    report_days(ledger, Kind::kControlMismatch, settings.name, hours, [&](HourRange day) {
      return analysis::compare_with_control(own.view(),
                                            meter_hours(*derivation.control(), day).view(), day,
                                            {settings.control_tolerance_permille, kRounding});
    });
  }
  for (const config::Balance& balance : ledger.site->balances) {
    if (std::ranges::count(balance.inlets, settings.name) +
            std::ranges::count(balance.feeders, settings.name) ==
        0)
      continue;
    // The last of its points to publish a day has it judged.
    HourRange common = hours;
    for (const auto* side : {&balance.inlets, &balance.feeders}) {
      for (const std::string& name : *side)
        common = common.within(ledger.store.hours.extent(ledger.point(name).id));
    }
    report_days(ledger, Kind::kImbalance, balance.name, common,
                [&](HourRange day) { return balance_of_day(ledger, balance, day); });
  }
}

}  // namespace metergate::service
