#include "gateway/metering/history.hpp"

namespace metergate::metering {
namespace {

constexpr int kMostMonthsBack = 12;
constexpr std::chrono::days kMostDaysBack{366};
// One hour looks back through 14 months at most, and hours are filled in order.
constexpr std::size_t kMonthsKept = 16;

}  // namespace

std::optional<Fill> History::same_month_last_year(Hour hour) {
  return by_day_matching(hour, 12, Method::kLastYear);
}

std::optional<Fill> History::nearest_earlier_month(Hour hour) {
  for (int back = 1; back <= kMostMonthsBack; ++back) {
    if (auto fill = by_day_matching(hour, back, Method::kNearestPeriod)) return fill;
  }
  return std::nullopt;
}

std::optional<Fill> History::latest_day_of_same_kind(Hour hour) {
  const Date date = zone_.date(hour);
  const Date earliest = date - kMostDaysBack;
  for (Month month = month_of(date); month >= month_of(earliest); month -= std::chrono::months(1)) {
    const Donors& donors = donors_like(hour, month);
    auto day = donors.lower_bound(date);
    if (day == donors.begin() || (--day)->first < earliest) continue;
    return Fill{*measured_(day->second), Method::kRecentDay, day->second};
  }
  return std::nullopt;
}

// The same day number; else the next day of the right kind; else the nearest earlier one [A 2.1].
std::optional<Fill> History::by_day_matching(Hour hour, int months_back, Method method) {
  const Date date = zone_.date(hour);
  const Month month = month_of(date) - std::chrono::months(months_back);
  const Donors& donors = donors_like(hour, month);
  if (donors.empty()) return std::nullopt;
  auto day = donors.lower_bound(first_day(month) + (date - first_day(month_of(date))));
  if (day == donors.end()) --day;
  return Fill{*measured_(day->second), method, day->second};
}

const History::Donors& History::donors_like(Hour hour, Month month) {
  const auto place = [&](MonthIndex& index, Hour one) -> Donors& {
    return index[static_cast<std::size_t>(calendar_.kind(zone_.date(one)))]
                [static_cast<std::size_t>(zone_.hour_of_day(one))];
  };
  if (!months_.contains(month)) {
    if (months_.size() >= kMonthsKept) months_.erase(months_.begin());
    MonthIndex& index = months_[month];
    const HourRange hours = zone_.hours_of(month);
    for (Hour one = hours.from; one < hours.to; one += 1h) {
      if (measured_(one)) place(index, one).emplace(zone_.date(one), one);
    }
  }
  return place(months_[month], hour);
}

}  // namespace metergate::metering
