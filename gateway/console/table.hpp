#pragma once

#include <string>
#include <vector>

#include "gateway/commands/request.hpp"

// Text for an 80-column terminal.
namespace metergate::console {

using commands::Json;
using Row = std::vector<std::string>;

inline constexpr std::size_t kWidth = 80;

// A value as one cell: nothing for null, a list joined by spaces.
std::string cell(const Json& value);

// Control characters, which a terminal would obey, become question marks.
std::string printable(std::string_view text);

// Broken at spaces, each line indented.
std::string paragraph(std::string_view text, std::size_t indent = 0);

// The first row is the header. Columns of numbers are aligned to the right.
std::string table(const std::vector<Row>& rows);

}  // namespace metergate::console
