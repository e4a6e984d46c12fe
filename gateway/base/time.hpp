#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace metergate {

using namespace std::chrono_literals;

using Instant = std::chrono::sys_seconds;                // UTC, 64 bits on every target
using Hour = std::chrono::sys_time<std::chrono::hours>;  // an hour, by its start in UTC
using LocalTime = std::chrono::local_seconds;            // what a wall clock shows
using Date = std::chrono::local_days;
using Month = std::chrono::year_month;  // a billing period

inline Hour hour_of(Instant time) { return std::chrono::floor<std::chrono::hours>(time); }
inline Hour hour_from(Instant time) { return std::chrono::ceil<std::chrono::hours>(time); }
inline Date date_of(LocalTime time) { return std::chrono::floor<std::chrono::days>(time); }
inline Date first_day(Month month) { return Date(month / 1); }
inline Date last_day(Month month) { return Date(month / std::chrono::last); }
inline Month month_of(Date date) {
  const std::chrono::year_month_day parts(date);
  return parts.year() / parts.month();
}

// Whole hours from `from`, up to but without `to`.
struct HourRange {
  Hour from;
  Hour to;

  bool empty() const { return to <= from; }
  std::size_t size() const { return empty() ? 0 : static_cast<std::size_t>((to - from).count()); }
  bool contains(Hour hour) const { return from <= hour && hour < to; }
  HourRange within(HourRange other) const {
    return {std::max(from, other.from), std::min(to, other.to)};
  }
  bool operator==(const HourRange&) const = default;
};

// The years that the product accepts, 1970 to 2199, and so the ends of an open range.
inline constexpr Hour kFirstHour{};
inline constexpr Hour kEndOfTime{std::chrono::sys_days(std::chrono::year(2200) / 1 / 1)};

class TimeZone {
 public:
  // An IANA name such as "Asia/Omsk"; nothing if the system does not know it.
  static std::optional<TimeZone> named(const std::string& name);
  static const TimeZone& moscow();

  const std::string& name() const;

  LocalTime local(Instant time) const;
  Date date(Instant time) const { return date_of(local(time)); }
  Month month(Instant time) const { return month_of(date(time)); }
  int hour_of_day(Instant time) const;  // 0 to 23

  // When clocks show `time`: twice where they go back, never where they go forward.
  std::vector<Instant> instants(LocalTime time) const;

  Hour start_of(Date date) const;
  HourRange hours_of(Date date) const;
  HourRange hours_of(Month month) const;

  // "2026-03-02T10:00+03:00", with seconds only when they are not zero.
  std::string format(Instant time) const;

  // ISO 8601: a date, or a date and a time with or without an offset. With none it is this zone's.
  // Throws InputError, also for a local time that happens twice or never.
  Instant parse(std::string_view text) const;

 private:
  struct Rules;
  explicit TimeZone(std::shared_ptr<const Rules> rules) : rules_(std::move(rules)) {}

  std::shared_ptr<const Rules> rules_;
};

// A time as it was written, before a zone gives it a meaning.
struct WrittenTime {
  LocalTime local;
  std::optional<std::chrono::seconds> offset;
};
std::optional<WrittenTime> parse_iso_time(std::string_view text);

std::optional<Date> make_date(int year, int month, int day);
std::optional<Date> parse_date(std::string_view text);    // 2026-03-02
std::optional<Month> parse_month(std::string_view text);  // 2026-03
std::string format_date(Date date);
std::string format_month(Month month);

}  // namespace metergate
