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

// In a terminal's columns.
std::size_t width_of(std::string_view text);

// Printable lines, broken at spaces, and within a word only if it is longer than a line.
std::vector<std::string> wrapped(std::string_view text, std::size_t width);

// A term, and its text wrapped in a column that begins at `column`.
std::string definition(std::string_view term, std::string_view text, std::size_t column);

// Wrapped to the terminal, each line indented.
std::string paragraph(std::string_view text, std::size_t indent = 0);

// The first row is the header. Columns of numbers are aligned to the right. Where the
// table is too wide, the widest columns of text are wrapped; nothing is cut off.
std::string table(const std::vector<Row>& rows);

}  // namespace metergate::console
