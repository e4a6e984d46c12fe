#pragma once

#include <chrono>
#include <optional>
#include <string_view>

#include "gateway/exchange/read_options.hpp"
#include "gateway/exchange/sheet.hpp"

// Dates and times as people and spreadsheets write them.
namespace metergate::exchange {

// What one cell says: a date, a time of day, or both.
struct Stamp {
  std::optional<Date> date;
  std::optional<std::chrono::seconds> clock;      // 24 h for "24:00"
  std::optional<std::chrono::seconds> end_clock;  // of a range, "10:00-10:30"
  std::optional<std::chrono::seconds> offset;
};

// `order` is for dates with slashes; those with points always have the day first.
std::optional<Stamp> parse_stamp(std::string_view text, DateOrder order = DateOrder::kDayFirst);

// A spreadsheet's count of days since 1899-12-30, to the second.
std::optional<LocalTime> from_serial_day(std::string_view number);

// Reads a sheet's dates. Whether 01/02/2026 is in January is told by the other dates, so show it
// all of them first.
class StampReader {
 public:
  StampReader(const Sheet& sheet, std::optional<DateOrder> stated)
      : sheet_(sheet), order_(stated) {}

  void survey(std::string_view cell);

  // Nothing if the cell is no date or time. Throws InputError if it could be two dates.
  std::optional<Stamp> read(std::size_t row, std::size_t column) const;

 private:
  const Sheet& sheet_;
  std::optional<DateOrder> order_;
};

}  // namespace metergate::exchange
