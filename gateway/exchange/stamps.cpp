#include "gateway/exchange/stamps.hpp"

#include <string>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/numbers.hpp"
#include "gateway/exchange/words.hpp"

namespace metergate::exchange {
namespace {

using std::chrono::hours;
using std::chrono::minutes;
using std::chrono::seconds;

class StampScanner {
 public:
  StampScanner(std::string_view text, DateOrder order) : rest_(text), order_(order) {}

  std::optional<Stamp> stamp() {
    Stamp result;
    result.date = attempt(&StampScanner::date);
    if (result.date) skip_after_date();
    if (!rest_.empty()) {
      result.clock = clock();
      if (!result.clock) return std::nullopt;
      read_suffix(result);
      if (!result.date) result.date = attempt(&StampScanner::date);
    }
    if (!rest_.empty() || (!result.date && !result.clock)) return std::nullopt;
    return result;
  }

 private:
  struct Field {
    int value = 0;
    std::size_t digits = 0;
  };

  template <class T>
  std::optional<T> attempt(std::optional<T> (StampScanner::*read)()) {
    const std::string_view before = rest_;
    const auto value = (this->*read)();
    if (!value) rest_ = before;
    return value;
  }

  bool skip(char c) {
    if (rest_.empty() || rest_.front() != c) return false;
    rest_.remove_prefix(1);
    return true;
  }

  bool skip_word(std::string_view word) {
    if (!rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  void skip_spaces() {
    while (skip(' ') || skip_word("\u00A0") || skip_word("\u202F")) continue;
  }

  void skip_after_date() {
    if (skip('T') || skip('t')) return;
    skip_spaces();
    if (skip_word("года") || skip_word("г")) skip('.');
    skip(',');
    skip_spaces();
  }

  Field field(std::size_t most_digits) {
    Field read;
    while (read.digits < most_digits && !rest_.empty() && rest_[0] >= '0' && rest_[0] <= '9') {
      read = {read.value * 10 + (rest_[0] - '0'), read.digits + 1};
      rest_.remove_prefix(1);
    }
    return read;
  }

  static std::optional<Date> dated(Field year, int month, int day) {
    if (year.digits != 2 && year.digits != 4) return std::nullopt;
    return make_date(year.digits == 2 ? 2000 + year.value : year.value, month, day);
  }

  std::optional<int> month_name() {
    const std::string_view name = rest_.substr(0, rest_.find_first_of("0123456789"));
    rest_.remove_prefix(name.size());
    return name.size() < 3 ? std::nullopt : Words(name).month_number();
  }

  // "March 2, 2026", "2 марта 2026", "02-Mar-26"
  std::optional<Date> date_in_words(Field day) {
    const auto month = month_name();
    if (!month) return std::nullopt;
    if (day.digits == 0) {
      day = field(2);
      skip(',');
      skip_spaces();
    }
    return dated(field(4), *month, day.value);
  }

  std::optional<Date> date() {
    const Field first = field(8);
    if (first.digits == 8) {
      return make_date(first.value / 10000, first.value / 100 % 100, first.value % 100);
    }
    if (rest_.size() < 2 || rest_[0] == ':') return std::nullopt;
    const char mark = rest_[0];
    if ((mark != '-' && mark != '.' && mark != '/') || rest_[1] < '0' || rest_[1] > '9') {
      return date_in_words(first);
    }
    skip(mark);
    const Field second = field(2);
    if (!skip(mark)) return std::nullopt;
    if (first.digits == 4) return dated(first, second.value, field(2).value);
    const Field year = field(4);
    if (mark == '-' && year.digits != 4) return std::nullopt;
    if (mark == '/' && order_ == DateOrder::kMonthFirst) {
      return dated(year, first.value, second.value);
    }
    return dated(year, second.value, first.value);
  }

  std::optional<seconds> clock() {
    Field hour = field(2);
    if (hour.digits == 0 || !skip(':')) return std::nullopt;
    const Field minute = field(2);
    const Field second = skip(':') ? field(2) : Field{0, 2};
    if (minute.digits != 2 || second.digits != 2 || minute.value > 59 || second.value > 59) {
      return std::nullopt;
    }
    if (skip('.')) field(9);
    skip_spaces();
    const bool morning = skip_word("AM") || skip_word("am");
    if (morning || skip_word("PM") || skip_word("pm")) {
      if (hour.value > 12) return std::nullopt;
      hour.value = hour.value % 12 + (morning ? 0 : 12);
      skip_spaces();
    }
    const seconds time = hours(hour.value) + minutes(minute.value) + seconds(second.value);
    return time <= 24h ? std::optional(time) : std::nullopt;
  }

  std::optional<seconds> range_end() {
    if (!skip('-') && !skip_word("–") && !skip_word("—")) return std::nullopt;
    skip_spaces();
    return clock();
  }

  std::optional<seconds> offset() {
    if (skip('Z') || skip('z')) return 0s;
    if (skip_word("MSK") || skip_word("МСК")) return 3h;
    const bool named = skip_word("UTC") || skip_word("GMT");
    const bool west = skip('-');
    if (!west && !skip('+')) return named ? std::optional(0s) : std::nullopt;
    const Field hour = field(2);
    skip(':');
    const Field minute = field(2);
    if (hour.digits == 0 || hour.value > 14 || minute.value > 59) return std::nullopt;
    return (hours(hour.value) + minutes(minute.value)) * (west ? -1 : 1);
  }

  // "10:00-11:00" is a range, but "2026-03-02T10:00-11:00" is a time west of Greenwich.
  void read_suffix(Stamp& result) {
    if (rest_.empty()) return;
    if (!result.date || !iso_) {
      const std::string_view before = rest_;
      result.end_clock = attempt(&StampScanner::range_end);
      if (result.end_clock && (!result.date || spans_an_hour_at_most(result))) return;
      result.end_clock.reset();
      rest_ = before;
    }
    result.offset = attempt(&StampScanner::offset);
  }

  static bool spans_an_hour_at_most(const Stamp& range) {
    const seconds length = (*range.end_clock - *range.clock + 24h) % 24h;
    return length > 0s && length <= 1h;
  }

  std::string_view rest_;
  DateOrder order_;
  bool iso_ = rest_.size() > 10 && rest_[4] == '-' && rest_.find(" - ") == std::string_view::npos;
};

}  // namespace

std::optional<LocalTime> from_serial_day(std::string_view number) {
  constexpr std::int64_t kParts = 1'000'000'000;
  constexpr std::int64_t kDaysBefore1970 = 25'569;
  constexpr std::int64_t kDaysBefore2200 = 109'575;
  const auto days = parse_number(number, 9);
  if (!days || *days < kDaysBefore1970 * kParts || *days >= kDaysBefore2200 * kParts) {
    return std::nullopt;
  }
  return LocalTime(seconds(mul_div(*days - kDaysBefore1970 * kParts, 86'400, kParts)));
}

std::optional<Stamp> parse_stamp(std::string_view text, DateOrder order) {
  if (auto stamp = StampScanner(text, order).stamp()) return stamp;
  const auto serial = from_serial_day(text);
  if (!serial) return std::nullopt;
  const seconds clock = *serial - date_of(*serial);
  return Stamp{date_of(*serial), clock == 0s ? std::nullopt : std::optional(clock)};
}

void StampReader::survey(std::string_view cell) {
  if (order_ || cell.substr(0, 3).find('/') == std::string_view::npos) return;
  const bool day_first = parse_stamp(cell, DateOrder::kDayFirst).has_value();
  if (day_first == parse_stamp(cell, DateOrder::kMonthFirst).has_value()) return;
  order_ = day_first ? DateOrder::kDayFirst : DateOrder::kMonthFirst;
}

std::optional<Stamp> StampReader::read(std::size_t row, std::size_t column) const {
  const std::string_view cell = sheet_.cell(row, column);
  const auto stamp = parse_stamp(cell, order_.value_or(DateOrder::kDayFirst));
  if (stamp && !order_ && cell.find('/') != std::string_view::npos) {
    const auto other = parse_stamp(cell, DateOrder::kMonthFirst);
    if (other && other->date != stamp->date) {
      sheet_.fail(row, fmt::format("{} is ambiguous: the day or the month may come first; give "
                                   "--dates dmy or --dates mdy",
                                   in_quotes(cell)));
    }
  }
  return stamp;
}

}  // namespace metergate::exchange
