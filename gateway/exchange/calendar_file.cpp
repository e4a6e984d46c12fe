#include "gateway/exchange/calendar_file.hpp"

#include <map>

#include "gateway/base/encoding.hpp"
#include "gateway/base/errors.hpp"
#include "gateway/exchange/numbers.hpp"
#include "gateway/exchange/xml.hpp"

namespace metergate::exchange {
namespace {

Date calendar_date(const XmlFile& xml, pugi::xml_node day, int year) {
  const std::string_view text = attribute_of(day, "d");
  const auto point = std::min(text.find('.'), text.size());
  const auto month = parse_count(text.substr(0, point));
  const auto number = parse_count(text.substr(std::min(point + 1, text.size())));
  const auto date = make_date(year, month.value_or(0), number.value_or(0));
  if (!date) xml.fail(day, fmt::format("d={} is not a day of {} as MM.DD", in_quotes(text), year));
  return *date;
}

std::string toml_days(const std::set<Date>& days) {
  constexpr int kPerLine = 10;
  std::string text = "[";
  int count = 0;
  for (const Date day : days) {
    text += count++ % kPerLine == 0 ? "\n  " : " ";
    text += fmt::format("\"{}\",", format_date(day).substr(5));
  }
  return text + (days.empty() ? "]" : "\n]");
}

}  // namespace

metering::CalendarYear read_xml_calendar(std::string bytes, const std::string& name) {
  if (bytes.size() > kMiB) throw InputError("{}: a calendar is 1 MiB at most", name);
  const XmlFile xml(decode_text(std::move(bytes), name), name);
  metering::CalendarYear year{.year = parse_count(attribute_of(xml.root(), "year")).value_or(0)};
  if (!is_named(xml.root(), "calendar") || !make_date(year.year, 1, 1)) {
    xml.fail(xml.root(), R"(not an xmlcalendar file, which begins <calendar year="2026">)");
  }
  std::map<Date, bool> listed;
  for (const pugi::xml_node day : children_named(child_named(xml.root(), "days"), "day")) {
    const Date date = calendar_date(xml, day, year.year);
    const std::string_view type = attribute_of(day, "t");
    if (type != "1" && type != "2" && type != "3") {
      xml.fail(day, fmt::format("t={} is not 1 (a day off), 2 or 3 (working)", in_quotes(type)));
    }
    const bool off = type == "1";
    if (listed.emplace(date, off).first->second != off) {
      xml.fail(day, fmt::format("{} is listed both as working and as off", format_date(date)));
    }
    if (off) year.days_off.insert(date);
    if (!off && std::chrono::weekday(date).iso_encoding() >= 6) year.working_days.insert(date);
  }
  if (year.days_off.empty()) xml.fail(xml.root(), "the calendar lists no days off");
  return year;
}

std::string calendar_toml(const metering::CalendarYear& year) {
  return fmt::format("[[calendar]]\nyear = {}\ndays_off = {}\nworking_days = {}\n", year.year,
                     toml_days(year.days_off), toml_days(year.working_days));
}

}  // namespace metergate::exchange
