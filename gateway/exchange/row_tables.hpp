#pragma once

#include "gateway/exchange/columns.hpp"
#include "gateway/exchange/meter_file.hpp"
#include "gateway/exchange/numbers.hpp"

namespace metergate::exchange {

// A table with one interval, or one reading of the registers, in each row. Throws InputError.
MeterFile read_row_table(const Sheet& sheet, Columns columns, const ReadOptions& options);

// A reader that has seen every value below the header.
NumberReader survey_values(const Sheet& sheet, const Columns& columns, const ReadOptions& options);

// Refuses a row with more cells than the header, as an unquoted decimal comma makes.
void check_row_width(const Sheet& sheet, const Columns& columns, std::size_t row);

}  // namespace metergate::exchange
