#pragma once

#include <array>
#include <bitset>
#include <map>
#include <string>
#include <vector>

#include "gateway/base/time.hpp"
#include "gateway/metering/calendar.hpp"

// What changes by decree, and so comes from data files.
namespace metergate::metering {

using HoursOfDay = std::bitset<24>;               // bit 0 is 00:00-01:00
using HoursByMonth = std::array<HoursOfDay, 12>;  // January first

// The system operator's planned peak hours of one price zone, in Moscow time.
struct PeakHours {
  std::map<int, HoursByMonth> by_year;

  bool knows(int year) const { return by_year.contains(year); }

  // A year that is not listed takes the latest earlier one, or else the first.
  HoursOfDay of(Month month) const;
};

// One way to divide the day into tariff zones. Every hour lies in exactly one.
struct DayZones {
  std::string name;  // "two", "three"
  bool moscow_time = false;
  std::map<std::string, HoursByMonth> zones;

  const std::string& zone_of(Hour hour, const TimeZone& site) const;
  std::vector<std::string> names() const;
};

struct Tables {
  Calendar calendar;
  PeakHours peak_hours;  // of the site's price zone
  std::vector<DayZones> day_zones;

  // The site's day decides whether it is a working one; Moscow's clock, whether it is a peak hour.
  bool is_planned_peak(Hour hour, const TimeZone& site) const;

  const DayZones* zones_named(std::string_view name) const;
  // The first division into exactly these zones, such as {"day", "night"}, in any order.
  const DayZones* zones_with(std::vector<std::string> names) const;
};

}  // namespace metergate::metering
