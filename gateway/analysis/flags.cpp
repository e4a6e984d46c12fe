#include "gateway/analysis/flags.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <utility>

namespace metergate::analysis {
namespace {

constexpr std::chrono::hours kHabitSpan = 24h * 28;  // what is usual is learnt from these hours
constexpr std::chrono::hours kLongestWatchedRun = 24h * 14;
constexpr std::chrono::hours kLongestHoleInRun = 24h;
static_assert(kHabitSpan + kLongestWatchedRun + kLongestHoleInRun <= kFlagLookBack);

constexpr int kLeastStuckHours = 10;
constexpr int kFirstZeroHours = 3;  // where there has been none
constexpr int kOddZeroHours = 8;
constexpr int kWeekOfHours = 168;
constexpr Wh kLeastSpike = 500;
constexpr int kSurgeTimes = 4;
constexpr int kJumpTimes = 3;
constexpr std::size_t kLeastDaysForSpikes = 10;

// The third highest, so that one or two earlier faults do not hide the next.
template <class Number>
Number high_but_usual(std::vector<Number> numbers) {
  if (numbers.size() < 3) return 0;
  std::ranges::nth_element(numbers, numbers.begin() + 2, std::greater());
  return numbers[2];
}

// How often the hours at each place in a day or a week were zero.
template <std::size_t Period>
class ZeroCounts {
 public:
  void add(Hour hour, bool zero) {
    ++measured_[place(hour)];
    if (zero) ++zeros_[place(hour)];
  }
  bool reach(Hour hour, int percent) const {
    return zeros_[place(hour)] > 0 && 100 * zeros_[place(hour)] >= percent * measured_[place(hour)];
  }

 private:
  static std::size_t place(Hour hour) {
    return static_cast<std::size_t>(hour.time_since_epoch().count()) % Period;
  }

  std::array<int, Period> measured_{};
  std::array<int, Period> zeros_{};
};

std::optional<Hour> measured_before(const HourSeries& series, Hour hour) {
  for (Hour before = hour - 1h; before >= hour - kLongestHoleInRun; --before) {
    if (series.at(before)) return before;
  }
  return std::nullopt;
}

// The hours of equal value that lead up to this one, oldest first. None if it is too old a run.
std::vector<Hour> run_ending_at(const HourSeries& series, Hour hour) {
  std::vector<Hour> run{hour};
  for (auto before = measured_before(series, hour); before && series.at(*before) == series.at(hour);
       before = measured_before(series, *before)) {
    if (hour - *before > kLongestWatchedRun) return {};
    run.push_back(*before);
  }
  std::ranges::reverse(run);
  return run;
}

// How the meter repeated itself in the weeks before a run.
struct Habits {
  Habits(const HourSeries& series, Hour until);

  // Weekends alone are over a quarter of the days, so a holiday passes as one.
  bool often_zero_at(Hour hour) const { return daily.reach(hour, 25) || weekly.reach(hour, 100); }

  int measured = 0;
  int repeats = 0;  // of a value other than zero
  std::vector<int> flat_runs;
  std::vector<int> zero_runs;
  ZeroCounts<24> daily;
  ZeroCounts<168> weekly;
};

Habits::Habits(const HourSeries& series, Hour until) {
  std::optional<Wh> last;
  for (Hour hour = until - kHabitSpan; hour < until; ++hour) {
    const auto value = series.at(hour);
    if (!value) continue;
    auto& runs = *value == 0 ? zero_runs : flat_runs;
    if (value != last) runs.push_back(0);
    ++runs.back();
    ++measured;
    daily.add(hour, *value == 0);
    weekly.add(hour, *value == 0);
    if (*value != 0 && value == last) ++repeats;
    last = value;
  }
}

bool is_stuck(std::span<const Hour> run, const Habits& habits) {
  const bool varies = habits.measured >= 24 && 2 * habits.repeats < habits.measured;
  return varies &&
         std::ssize(run) >= std::max(kLeastStuckHours, 3 * high_but_usual(habits.flat_runs));
}

bool is_odd_zero(std::span<const Hour> run, const Habits& habits) {
  const auto odd =
      std::ranges::count_if(run, [&](Hour hour) { return !habits.often_zero_at(hour); });
  if (habits.zero_runs.empty()) {
    return odd >= (habits.measured >= kWeekOfHours ? kFirstZeroHours : kOddZeroHours);
  }
  return odd >= kOddZeroHours || std::ssize(run) >= 48 + 2 * std::ranges::max(habits.zero_runs);
}

std::optional<Finding> run_raised_at(const HourSeries& series, Hour hour) {
  const Wh value = *series.at(hour);
  const auto run = run_ending_at(series, hour);
  if (std::ssize(run) < (value == 0 ? kFirstZeroHours : kLeastStuckHours)) return std::nullopt;
  const Habits habits(series, run.front());
  const auto unusual = value == 0 ? is_odd_zero : is_stuck;
  if (!unusual(run, habits) || unusual(std::span(run).first(run.size() - 1), habits)) {
    return std::nullopt;
  }
  if (value == 0) {
    return Finding{
        Kind::kZeroRun, metering::Severity::kWarning,
        fmt::format("No use for {} hours or more, which is unusual here. Either the site "
                    "was off or the meter counted nothing. Ask the site, then check the "
                    "meter's voltages and currents.",
                    run.size()),
        run.front()};
  }
  return Finding{Kind::kStuckRun, metering::Severity::kWarning,
                 fmt::format("Exactly {} kWh in each of {} hours or more, where the load used to "
                             "vary. The meter is stuck, or the data were filled in elsewhere. "
                             "Compare with the register.",
                             format_kwh(value), run.size()),
                 run.front()};
}

// The usual daily peak of some measure of an hour, over the weeks before. Idle days are left out.
template <class Measure>
std::optional<Wh> usual_peak(Hour hour, Measure measure) {
  std::vector<Wh> peaks;
  for (Hour day = hour - kHabitSpan; day < hour; day += 24h) {
    std::optional<Wh> peak;
    for (Hour each = day; each < day + 24h; ++each) peak = std::max(peak, measure(each));
    if (peak) peaks.push_back(*peak);
  }
  if (peaks.size() < kLeastDaysForSpikes) return std::nullopt;
  return high_but_usual(peaks);
}

// Far above every usual peak, whatever follows.
bool towers(const HourSeries& series, Hour hour) {
  const auto value = series.at(hour);
  if (value < kLeastSpike) return false;
  // Three earlier days that come near it settle the matter, and spare most hours the search.
  int near = 0;
  for (Hour earlier = hour - 24h; earlier >= hour - kHabitSpan; earlier -= 24h) {
    if (kSurgeTimes * series.at(earlier).value_or(0) >= *value && ++near == 3) return false;
  }
  const auto peak = usual_peak(
      hour, [&](Hour each) { return series.at(each) > 0 ? series.at(each) : std::nullopt; });
  return peak && *value > kSurgeTimes * *peak;
}

std::optional<Wh> rise_over_neighbours(const HourSeries& series, Hour hour) {
  const auto value = series.at(hour);
  const auto before = series.at(hour - 1h);
  const auto after = series.at(hour + 1h);
  if (value <= 0 || !before || !after) return std::nullopt;
  return *value - std::max(*before, *after);
}

// Twice both neighbours, by a jump far greater than this load usually makes.
bool stands_alone(const HourSeries& series, Hour hour) {
  const auto rise = rise_over_neighbours(series, hour);
  if (rise < kLeastSpike || 2 * *rise < *series.at(hour)) return false;
  const auto usual =
      usual_peak(hour, [&](Hour each) { return rise_over_neighbours(series, each); });
  return usual && *rise > kJumpTimes * *usual;
}

Finding spike_at(const HourSeries& series, Hour hour) {
  return {Kind::kSpike, metering::Severity::kInfo,
          fmt::format("{} kWh in one hour, far above what is usual here. It may be a real load, a "
                      "changed ratio, or several hours booked as one. Compare with the register "
                      "and ask the site.",
                      format_kwh(*series.at(hour))),
          hour, hour + 1h};
}

// A surge is told at once, and once a day. A lone hour needs the next one to show it.
std::optional<Finding> spike_raised_at(const HourSeries& series, Hour hour) {
  if (stands_alone(series, hour - 1h) && !towers(series, hour - 1h))
    return spike_at(series, hour - 1h);
  if (!towers(series, hour)) return std::nullopt;
  for (Hour before = hour - 24h; before < hour; ++before) {
    if (towers(series, before)) return std::nullopt;
  }
  return spike_at(series, hour);
}

}  // namespace

HourVerdict judge_hour(const HourSeries& series, Hour hour) {
  if (!series.at(hour)) return {};
  const auto before = measured_before(series, hour);
  HourVerdict verdict{.ends_run = !before || series.at(*before) != series.at(hour)};
  if (auto spike = spike_raised_at(series, hour)) verdict.raised.push_back(*std::move(spike));
  if (auto run = run_raised_at(series, hour)) verdict.raised.push_back(*std::move(run));
  return verdict;
}

std::vector<Finding> find_flags(const HourSeries& series, Hour from) {
  std::vector<Finding> findings;
  std::optional<std::size_t> open_run;
  for (Hour hour = std::max(from, series.first); hour < series.range().to; ++hour) {
    auto verdict = judge_hour(series, hour);
    if (verdict.ends_run && open_run) findings[*std::exchange(open_run, std::nullopt)].to = hour;
    for (auto& finding : verdict.raised) {
      if (!finding.to) open_run = findings.size();
      findings.push_back(std::move(finding));
    }
  }
  return findings;
}

}  // namespace metergate::analysis
