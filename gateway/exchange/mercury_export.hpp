#pragma once

#include "gateway/exchange/meter_file.hpp"
#include "gateway/exchange/sheet.hpp"

// The load profile that the Mercury configurator saves, as a page or copied to a spreadsheet.
namespace metergate::exchange {

bool is_mercury_export(const Sheet& sheet);

// Throws InputError.
MeterFile read_mercury_export(const Sheet& sheet, const ReadOptions& options);

}  // namespace metergate::exchange
