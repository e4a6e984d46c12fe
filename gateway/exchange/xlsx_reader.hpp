#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "gateway/exchange/sheet.hpp"

namespace metergate::exchange {

// The worksheet of that name, or with no name every visible one that has cells. Cells formatted
// as dates and times become ISO text. Throws InputError.
std::vector<Sheet> read_xlsx(std::string_view bytes, const std::string& file,
                             const std::string& sheet_name);

}  // namespace metergate::exchange
