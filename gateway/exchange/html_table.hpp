#pragma once

#include <string>
#include <string_view>

#include "gateway/exchange/sheet.hpp"

namespace metergate::exchange {

// The rows of a page's tables, and each heading or paragraph as a row of one cell. Tags need not
// be closed. Throws InputError.
Sheet read_html(std::string_view text, const std::string& file);

}  // namespace metergate::exchange
