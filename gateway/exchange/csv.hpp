#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "gateway/exchange/sheet.hpp"

namespace metergate::exchange {

// Splits UTF-8 text at commas, semicolons, tabs or bars, whichever its rows use. Throws InputError.
Sheet read_csv(std::string_view text, const std::string& file);

// One line of CSV, with its "\n". A cell that a spreadsheet would run as a formula gets an
// apostrophe in front; a signed number stays a number.
std::string csv_row(const std::vector<std::string>& cells, char separator = ',');

}  // namespace metergate::exchange
