#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "gateway/exchange/read_options.hpp"
#include "gateway/exchange/sheet.hpp"
#include "gateway/exchange/words.hpp"

// What the header of a table in rows says about its columns.
namespace metergate::exchange {

inline constexpr std::size_t kMostTitleRows = 100;

struct ValueColumn {
  std::size_t index = 0;
  std::optional<Channel> channel;  // nothing if the header leaves it open
  int decimals = 9;                // of the column's unit in a MicroWh
  bool mean_power = false;
  bool is_register = false;
  std::string zone;
};

struct Columns {
  std::size_t header_row = 0;
  std::optional<std::size_t> date;  // beside `time`
  std::optional<std::size_t> time;  // a date and time, a time of day, or an hour's number
  std::optional<std::size_t> end;   // beside a start
  std::optional<TimesAre> times;
  bool utc = false;
  bool moscow = false;
  std::optional<std::size_t> zone;
  std::optional<std::size_t> quality;
  std::vector<ValueColumn> values;
  std::vector<std::size_t> unknown;
};

Columns columns_of(const Sheet& sheet, std::size_t row);

// The row that names a time and a value. With `any_values`, a single column of unknown
// meaning serves as the value.
std::optional<Columns> find_header(const Sheet& sheet, bool any_values);

// Decimals of a MicroWh in the unit that the words name, if they name one.
std::optional<int> energy_unit(const Words& words);
std::optional<int> power_unit(const Words& words);  // for an hour

std::optional<Channel> channel_in(const Words& words);
// Stricter, because in a title "export" is more often what was done to the file.
std::optional<Channel> channel_in_title(const Words& words);

// "day" for "День", nothing for the total, "t1" for "Тариф 1"; other names as they are.
std::string zone_name(std::string_view written);

}  // namespace metergate::exchange
