#pragma once

#include <cstdint>
#include <map>
#include <set>

#include "gateway/base/time.hpp"

namespace metergate::metering {

enum class DayKind : std::uint8_t { kWorking, kOff };

// How one year's production calendar departs from five working days a week.
struct CalendarYear {
  int year = 0;
  std::set<Date> days_off;
  std::set<Date> working_days;

  bool operator==(const CalendarYear&) const = default;
};

// The production calendar. A year that it lacks has weekends and the fixed holidays off.
class Calendar {
 public:
  void set(CalendarYear year) { years_[year.year] = std::move(year); }
  bool knows(int year) const { return years_.contains(year); }
  const std::map<int, CalendarYear>& years() const { return years_; }

  DayKind kind(Date date) const;
  bool is_working(Date date) const { return kind(date) == DayKind::kWorking; }

 private:
  std::map<int, CalendarYear> years_;
};

}  // namespace metergate::metering
