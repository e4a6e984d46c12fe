#include "drivers/sim/clock.hpp"

#include <algorithm>

namespace metergate::sim {

void MeterClock::step(Time at, Duration by) {
  steps_.insert(std::ranges::upper_bound(steps_, at, {}, &Step::at), {at, by});
}

ClockTime MeterClock::unstepped(Time time) const {
  return ClockTime(time.time_since_epoch() + offset_ + (time - since_) / 1000 * ppm_ / 1000);
}

ClockTime MeterClock::shown(Time time) const {
  ClockTime result = unstepped(time);
  for (const auto& step : steps_) {
    if (step.at <= time) result += step.by;
  }
  return result;
}

ClockTime MeterClock::latest_shown(Time now) const {
  ClockTime latest = shown(now);
  Duration stepped{};
  for (const auto& step : steps_) {
    if (step.at <= now) latest = std::max(latest, unstepped(step.at) + stepped);
    stepped += step.by;
  }
  return latest;
}

Time MeterClock::first_showing(ClockTime shown) const {
  const auto when = [&](Duration stepped) {
    const Duration run = shown - stepped - unstepped(since_);
    return since_ + (ppm_ == 0 ? run : Duration(mul_div(run.count(), 1'000'000, 1'000'000 + ppm_)));
  };
  Duration stepped{};
  Time found = when(stepped);
  for (const auto& step : steps_) {
    if (found <= step.at) break;
    stepped += step.by;
    found = std::max(step.at, when(stepped));
  }
  return found;
}

ClockFields fields_of(ClockTime time) {
  const auto day = std::chrono::floor<std::chrono::days>(time);
  const std::chrono::year_month_day date(day);
  const auto seconds = static_cast<int>((time - day) / 1s);
  return {int(date.year()) - 2000,
          static_cast<int>(unsigned(date.month())),
          static_cast<int>(unsigned(date.day())),
          seconds / 3600,
          seconds / 60 % 60,
          seconds % 60,
          static_cast<int>(std::chrono::weekday(day).iso_encoding())};
}

std::optional<ClockTime> clock_time(const ClockFields& fields) {
  const auto date = make_date(2000 + fields.year, fields.month, fields.day);
  if (!date || fields.hour > 23 || fields.minute > 59 || fields.second > 59) return std::nullopt;
  return *date + fields.hour * 1h + fields.minute * 1min + fields.second * 1s;
}

}  // namespace metergate::sim
