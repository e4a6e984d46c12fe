#include "gateway/metering/calendar.hpp"

namespace metergate::metering {
namespace {

// Article 112 of the Labour Code.
bool is_fixed_holiday(std::chrono::year_month_day date) {
  const auto day = unsigned(date.day());
  switch (unsigned(date.month())) {
    case 1: return day <= 8;
    case 2: return day == 23;
    case 3: return day == 8;
    case 5: return day == 1 || day == 9;
    case 6: return day == 12;
    case 11: return day == 4;
    default: return false;
  }
}

}  // namespace

DayKind Calendar::kind(Date date) const {
  const std::chrono::year_month_day parts(date);
  bool off = std::chrono::weekday(date).iso_encoding() >= 6;
  if (const auto year = years_.find(int(parts.year())); year != years_.end()) {
    off =
        (off || year->second.days_off.contains(date)) && !year->second.working_days.contains(date);
  } else {
    off = off || is_fixed_holiday(parts);
  }
  return off ? DayKind::kOff : DayKind::kWorking;
}

}  // namespace metergate::metering
