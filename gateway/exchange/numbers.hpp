#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "gateway/exchange/read_options.hpp"
#include "gateway/exchange/sheet.hpp"

namespace metergate::exchange {

// Reads a sheet's numbers: "1234.5", "1 234,5", "1,234.5". Whether "1,234" has decimals is told
// by the other numbers, so show it all of them first.
class NumberReader {
 public:
  NumberReader(const Sheet& sheet, std::optional<DecimalMark> stated)
      : sheet_(sheet), stated_(stated) {}

  void survey(std::string_view cell);

  // In units of 10^-decimals; nothing for a cell that says there is no value. Throws InputError.
  std::optional<std::int64_t> read(std::size_t row, std::size_t column, int decimals) const;

 private:
  struct Seen {
    bool as_decimal = false;
    bool as_grouping = false;
  };
  std::optional<bool> is_decimal(char mark) const;

  const Sheet& sheet_;
  std::optional<DecimalMark> stated_;
  Seen point_;
  Seen comma_;
};

// A number on its own, in which a single comma or point is the decimal mark.
std::optional<std::int64_t> parse_number(std::string_view text, int decimals);

// Digits only, nine at most.
std::optional<int> parse_count(std::string_view text);

}  // namespace metergate::exchange
