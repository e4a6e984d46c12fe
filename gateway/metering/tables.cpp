#include "gateway/metering/tables.hpp"

#include <algorithm>
#include <stdexcept>

namespace metergate::metering {

HoursOfDay PeakHours::of(Month month) const {
  if (by_year.empty()) return {};
  auto year = by_year.upper_bound(int(month.year()));
  if (year != by_year.begin()) --year;
  return year->second[unsigned(month.month()) - 1];
}

const std::string& DayZones::zone_of(Hour hour, const TimeZone& site) const {
  const auto month = unsigned(site.month(hour).month()) - 1;
  const int hour_of_day = (moscow_time ? TimeZone::moscow() : site).hour_of_day(hour);
  for (const auto& [zone, hours] : zones) {
    if (hours[month][static_cast<std::size_t>(hour_of_day)]) return zone;
  }
  throw std::logic_error("zones of the day leave an hour out");
}

std::vector<std::string> DayZones::names() const {
  std::vector<std::string> result;
  result.reserve(zones.size());
  for (const auto& zone : zones) result.push_back(zone.first);
  return result;
}

bool Tables::is_planned_peak(Hour hour, const TimeZone& site) const {
  const Date date = site.date(hour);
  const auto in_moscow = static_cast<std::size_t>(TimeZone::moscow().hour_of_day(hour));
  return calendar.is_working(date) && peak_hours.of(month_of(date))[in_moscow];
}

const DayZones* Tables::zones_named(std::string_view name) const {
  const auto found = std::ranges::find(day_zones, name, &DayZones::name);
  return found == day_zones.end() ? nullptr : &*found;
}

const DayZones* Tables::zones_with(std::vector<std::string> names) const {
  std::ranges::sort(names);
  const auto found = std::ranges::find(day_zones, names, &DayZones::names);
  return found == day_zones.end() ? nullptr : &*found;
}

}  // namespace metergate::metering
