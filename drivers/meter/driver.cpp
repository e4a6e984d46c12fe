#include "drivers/meter/driver.hpp"

#include <algorithm>

namespace metergate::meter {

std::optional<LocalTime> civil_time(int year, int month, int day, int hour, int minute,
                                    int second) {
  const auto date = make_date(year, month, day);
  if (!date || std::min({hour, minute, second}) < 0 || hour > 23 || minute > 59 || second > 59) {
    return std::nullopt;
  }
  return *date + hour * 1h + minute * 1min + second * 1s;
}

std::optional<Instant> instant_near(LocalTime time, Instant near, const TimeZone& zone) {
  const auto instants = zone.instants(time);
  if (instants.empty()) return std::nullopt;
  return std::ranges::min(instants, {}, [&](Instant one) { return std::chrono::abs(one - near); });
}

}  // namespace metergate::meter
