#include "gateway/tables/table_files.hpp"

#include <fmt/core.h>

#include <charconv>
#include <sstream>

#include "gateway/base/files.hpp"

namespace metergate::tables {
namespace {

using metering::HoursByMonth;
using metering::HoursOfDay;

struct NumberRange {
  int first;
  int last;
};

std::optional<int> small_number(std::string_view text) {
  text = trim(text);
  if (text.ends_with(":00")) text.remove_suffix(3);
  int value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || value < 0 || value > 24) {
    return std::nullopt;
  }
  return value;
}

// "8-13, 17, 19-21"
std::vector<NumberRange> number_ranges(const TomlSection& section, std::string_view key,
                                       const std::string& text) {
  std::vector<NumberRange> ranges;
  std::istringstream parts(text);
  for (std::string part; std::getline(parts, part, ',');) {
    const auto dash = part.find('-');
    const auto first = small_number(part.substr(0, dash));
    const auto last = dash == std::string::npos ? first : small_number(part.substr(dash + 1));
    if (!first || !last) {
      section.fail(key, fmt::format(R"("{}" is not a list of hours like "8-13, 17-21")", text));
    }
    ranges.push_back({*first, *last});
  }
  return ranges;
}

HoursOfDay numbered_hours(const TomlSection& section, std::string_view key,
                          const std::string& text) {
  HoursOfDay hours;
  for (const auto [first, last] : number_ranges(section, key, text)) {
    if (first < 1 || last < first) {
      section.fail(key, fmt::format("\"{}\": peak hours are numbered upwards from 1 to 24", text));
    }
    for (int number = first; number <= last; ++number) hours.set(std::size_t(number) - 1);
  }
  if (hours.none()) section.fail(key, "every month needs at least one peak hour");
  return hours;
}

HoursOfDay clock_hours(const TomlSection& section, std::string_view key, const std::string& text) {
  HoursOfDay hours;
  for (const auto [from, to] : number_ranges(section, key, text)) {
    if (from == to) section.fail(key, fmt::format(R"("{}": write from-to, like "23-07")", text));
    for (int hour = from; hour < (to > from ? to : to + 24); ++hour) {
      hours.set(std::size_t(hour) % 24);
    }
  }
  return hours;
}

template <class Parse>
HoursByMonth hours_by_month(const TomlSection& section, std::string_view key, Parse parse) {
  const auto texts =
      section.holds_text(key) ? std::vector(12, *section.text(key)) : section.texts(key);
  if (texts.size() != 12) {
    section.fail(key, fmt::format("{} needs twelve months, but has {}", key, texts.size()));
  }
  HoursByMonth hours;
  for (std::size_t month = 0; month < 12; ++month) hours[month] = parse(section, key, texts[month]);
  return hours;
}

std::set<Date> days_of(const TomlSection& section, std::string_view key, int year) {
  std::set<Date> days;
  for (const std::string& text : section.texts(key)) {
    const auto date = parse_date(fmt::format("{}-{}", year, text));
    if (!date) {
      section.fail(key,
                   fmt::format(R"("{}" is no day of {}; write month-day: "05-09")", text, year));
    }
    days.insert(*date);
  }
  return days;
}

metering::CalendarYear read_calendar_year(const TomlSection& section) {
  section.allow({"year", "days_off", "working_days"});
  const auto year = static_cast<int>(section.required("year", &TomlSection::integer, 1970, 2199));
  metering::CalendarYear result{year, days_of(section, "days_off", year),
                                days_of(section, "working_days", year)};
  if (result.days_off.empty()) section.fail_missing("days_off");
  for (const Date date : result.working_days) {
    if (!result.days_off.contains(date)) continue;
    section.fail("working_days", fmt::format("{} is also among days_off", format_date(date)));
  }
  return result;
}

void add_peak_hours(metering::PeakHours& peak_hours, const TomlSection& section, int price_zone) {
  section.allow({"price_zone", "years", "months"});
  const auto zone = section.required("price_zone", &TomlSection::integer, 1, 2);
  const auto years = section.integers("years", 1970, 2199);
  if (years.empty()) section.fail_missing("years");
  const HoursByMonth hours = hours_by_month(section, "months", numbered_hours);
  if (zone != price_zone) return;
  for (const auto year : years) peak_hours.by_year[static_cast<int>(year)] = hours;
}

metering::DayZones read_day_zones(const TomlSection& section) {
  section.allow({"name", "moscow_time", "zones"});
  metering::DayZones result{section.required("name", &TomlSection::text),
                            section.flag("moscow_time").value_or(false)};
  const TomlSection zones = section.required("zones", &TomlSection::section);
  HoursByMonth taken;
  std::optional<std::string> rest;
  for (const std::string& zone : zones.keys()) {
    if (zones.holds_text(zone) && zones.text(zone) == "rest") {
      if (rest) zones.fail(zone, "only one zone can take the rest");
      rest = zone;
      continue;
    }
    const auto& hours = result.zones[zone] = hours_by_month(zones, zone, clock_hours);
    for (std::size_t month = 0; month < 12; ++month) {
      if ((taken[month] & hours[month]).any()) zones.fail(zone, zone + " overlaps another zone");
      taken[month] |= hours[month];
    }
  }
  for (std::size_t month = 0; month < 12; ++month) {
    if (rest) result.zones[*rest][month] = ~taken[month];
    if (!rest && !taken[month].all()) {
      section.fail("zones", R"(some hours lie in no zone; give one zone the text "rest")");
    }
  }
  return result;
}

}  // namespace

void add_tables(metering::Tables& tables, const TomlSection& file, int price_zone) {
  file.allow({"calendar", "peak_hours", "day_zones"});
  for (const auto& section : file.sections("calendar")) {
    tables.calendar.set(read_calendar_year(section));
  }
  for (const auto& section : file.sections("peak_hours")) {
    add_peak_hours(tables.peak_hours, section, price_zone);
  }
  for (const auto& section : file.sections("day_zones")) {
    auto zones = read_day_zones(section);
    const auto same = std::ranges::find(tables.day_zones, zones.name, &metering::DayZones::name);
    (same == tables.day_zones.end() ? tables.day_zones.emplace_back() : *same) = std::move(zones);
  }
}

metering::Tables load_tables(int price_zone,
                             const std::vector<std::filesystem::path>& site_folders) {
  std::vector folders{shipped_data_dir() / "tables"};
  folders.insert(folders.end(), site_folders.begin(), site_folders.end());
  metering::Tables tables;
  for (const auto& folder : folders) {
    for (const auto& file : files_in(folder, ".toml")) {
      add_tables(tables, TomlSection::load(file), price_zone);
    }
  }
  return tables;
}

}  // namespace metergate::tables
