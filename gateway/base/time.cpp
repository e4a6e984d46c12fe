#include "gateway/base/time.hpp"

#include <cctz/civil_time.h>
#include <cctz/time_zone.h>

#include "gateway/base/errors.hpp"
#include "gateway/base/text.hpp"

namespace metergate {
namespace {

namespace chrono = std::chrono;

cctz::civil_second civil(LocalTime time) {
  return cctz::civil_second(1970, 1, 1) + time.time_since_epoch().count();
}

// Reads the fixed-width fields of ISO 8601 from left to right.
class IsoScanner {
 public:
  explicit IsoScanner(std::string_view text) : rest_(text) {}

  bool done() const { return rest_.empty(); }

  bool skip(std::string_view any_of) {
    if (done() || any_of.find(rest_.front()) == std::string_view::npos) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::optional<int> number(std::size_t digits, int most) {
    if (rest_.size() < digits) return std::nullopt;
    int value = 0;
    for (const char c : rest_.substr(0, digits)) {
      if (c < '0' || c > '9') return std::nullopt;
      value = value * 10 + (c - '0');
    }
    rest_.remove_prefix(digits);
    return value <= most ? std::optional(value) : std::nullopt;
  }

  std::optional<Date> date() {
    const auto year = number(4, 9999);
    const auto month = skip("-") ? number(2, 12) : std::nullopt;
    const auto day = skip("-") ? number(2, 31) : std::nullopt;
    if (!year || !month || !day) return std::nullopt;
    return make_date(*year, *month, *day);
  }

  std::optional<chrono::seconds> time_of_day() {
    const auto hour = number(2, 24);
    const auto minute = skip(":") ? number(2, 59) : std::nullopt;
    const auto second = skip(":") ? number(2, 59) : std::optional(0);
    if (!hour || !minute || !second) return std::nullopt;
    if (skip(".")) {
      while (skip("0123456789")) continue;
    }
    const auto time = chrono::hours(*hour) + chrono::minutes(*minute) + chrono::seconds(*second);
    return time <= 24h ? std::optional(time) : std::nullopt;
  }

  std::optional<chrono::seconds> offset() {
    if (skip("Zz")) return 0s;
    const bool west = skip("-");
    if (!west && !skip("+")) return std::nullopt;
    const auto hour = number(2, 14);
    skip(":");
    const auto minute = done() ? std::optional(0) : number(2, 59);
    if (!hour || !minute) return std::nullopt;
    return (chrono::hours(*hour) + chrono::minutes(*minute)) * (west ? -1 : 1);
  }

 private:
  std::string_view rest_;
};

}  // namespace

struct TimeZone::Rules {
  std::string name;
  cctz::time_zone zone;
};

std::optional<TimeZone> TimeZone::named(const std::string& name) {
  // cctz would also take a path, and "localtime", which differs between gateway and centre.
  if (name.empty() || name.starts_with('/') || name == "localtime" ||
      name.find_first_of(".:") != std::string::npos) {
    return std::nullopt;
  }
  Rules rules{name, {}};
  if (!cctz::load_time_zone(name, &rules.zone)) return std::nullopt;
  return TimeZone(std::make_shared<const Rules>(std::move(rules)));
}

const TimeZone& TimeZone::moscow() {
  static const auto zone = named("Europe/Moscow");
  if (!zone) throw Failure("the time zone Europe/Moscow is not installed; install tzdata");
  return *zone;
}

const std::string& TimeZone::name() const { return rules_->name; }

LocalTime TimeZone::local(Instant time) const {
  return LocalTime(time.time_since_epoch() + chrono::seconds(rules_->zone.lookup(time).offset));
}

int TimeZone::hour_of_day(Instant time) const {
  const LocalTime shown = local(time);
  return static_cast<int>((shown - date_of(shown)) / 1h);
}

std::vector<Instant> TimeZone::instants(LocalTime time) const {
  using Lookup = cctz::time_zone::civil_lookup;
  const Lookup found = rules_->zone.lookup(civil(time));
  if (found.kind == Lookup::SKIPPED) return {};
  if (found.kind == Lookup::REPEATED) return {found.pre, found.post};
  return {found.pre};
}

Hour TimeZone::start_of(Date date) const {
  return hour_from(cctz::convert(civil(date), rules_->zone));
}

HourRange TimeZone::hours_of(Date date) const {
  return {start_of(date), start_of(date + chrono::days(1))};
}

HourRange TimeZone::hours_of(Month month) const {
  return {start_of(first_day(month)), start_of(first_day(month + chrono::months(1)))};
}

std::string TimeZone::format(Instant time) const {
  const LocalTime shown = local(time);
  const chrono::hh_mm_ss clock(shown - date_of(shown));
  const chrono::hh_mm_ss offset(shown.time_since_epoch() - time.time_since_epoch());
  const auto seconds = clock.seconds().count();
  return fmt::format(
      "{}T{:02}:{:02}{}{}{:02}:{:02}", format_date(date_of(shown)), clock.hours().count(),
      clock.minutes().count(), seconds == 0 ? "" : fmt::format(":{:02}", seconds),
      offset.is_negative() ? '-' : '+', offset.hours().count(), offset.minutes().count());
}

Instant TimeZone::parse(std::string_view text) const {
  if (const auto date = parse_date(text)) return start_of(*date);
  const auto written = parse_iso_time(text);
  if (!written) {
    throw InputError(
        "\"{}\" is not a time; write 2026-03-02, 2026-03-02T10:00 or "
        "2026-03-02T10:00+03:00",
        text);
  }
  if (written->offset) return Instant(written->local.time_since_epoch() - *written->offset);
  const auto found = instants(written->local);
  if (found.size() == 1) return found.front();
  throw InputError("{} happens {} in {}, as the clocks change; add its offset, such as +03:00",
                   text, found.empty() ? "never" : "twice", name());
}

std::optional<WrittenTime> parse_iso_time(std::string_view text) {
  IsoScanner scanner(trim(text));
  const auto date = scanner.date();
  if (!date) return std::nullopt;
  if (scanner.done()) return WrittenTime{*date, std::nullopt};
  const auto time = scanner.skip("Tt ") ? scanner.time_of_day() : std::nullopt;
  if (!time) return std::nullopt;
  if (scanner.done()) return WrittenTime{*date + *time, std::nullopt};
  scanner.skip(" ");
  const auto offset = scanner.offset();
  if (!offset || !scanner.done()) return std::nullopt;
  return WrittenTime{*date + *time, offset};
}

std::optional<Date> make_date(int year, int month, int day) {
  if (year < 1970 || year > 2199 || month < 1 || month > 12 || day < 1 || day > 31) {
    return std::nullopt;
  }
  const chrono::year_month_day parts = chrono::year(year) / month / day;
  return parts.ok() ? std::optional(Date(parts)) : std::nullopt;
}

std::optional<Date> parse_date(std::string_view text) {
  IsoScanner scanner(trim(text));
  const auto date = scanner.date();
  return scanner.done() ? date : std::nullopt;
}

std::optional<Month> parse_month(std::string_view text) {
  const auto date = parse_date(std::string(trim(text)) + "-01");
  return date ? std::optional(month_of(*date)) : std::nullopt;
}

std::string format_date(Date date) {
  const chrono::year_month_day parts(date);
  return fmt::format("{}-{:02}", format_month(month_of(date)), unsigned(parts.day()));
}

std::string format_month(Month month) {
  return fmt::format("{:04}-{:02}", int(month.year()), unsigned(month.month()));
}

}  // namespace metergate
