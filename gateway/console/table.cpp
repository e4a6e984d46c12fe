#include "gateway/console/table.hpp"

#include <algorithm>
#include <sstream>

namespace metergate::console {
namespace {

std::size_t width_of(std::string_view text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](char c) { return (c & 0xC0) != 0x80; }));
}

}  // namespace

std::string cell(const Json& value) {
  if (value.is_null()) return {};
  if (value.is_string()) return value.get<std::string>();
  if (value.is_boolean()) return value.get<bool>() ? "yes" : "no";
  if (!value.is_array()) return service::json_text(value);
  std::vector<std::string> parts;
  for (const Json& element : value) parts.push_back(cell(element));
  return join(parts, " ");
}

std::string printable(std::string_view text) {
  std::string result;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    const bool c1_control = result.ends_with('\xC2') && byte < 0xA0;
    if (c1_control) result.pop_back();
    result += c1_control || byte < 0x20 || byte == 0x7F ? '?' : c;
  }
  return result;
}

std::string paragraph(std::string_view text, std::size_t indent) {
  std::string result;
  std::size_t column = 0;
  std::istringstream words{std::string(text)};
  for (std::string word; words >> word;) {
    if (column > 0 && column + 1 + width_of(word) > kWidth) {
      result += '\n';
      column = 0;
    }
    const std::size_t spaces = column == 0 ? indent : 1;
    result += std::string(spaces, ' ') + printable(word);
    column += spaces + width_of(word);
  }
  return result.empty() ? result : result + '\n';
}

std::string table(const std::vector<Row>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  std::vector<bool> numeric(widths.size(), true);
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], width_of(row[i]));
      if (&row != &rows.front() && !row[i].empty() && !parse_decimal(row[i], 0)) numeric[i] = false;
    }
  }
  std::string result;
  for (const Row& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - width_of(row[i]), ' ');
      line += (numeric[i] ? padding + printable(row[i]) : printable(row[i]) + padding) + "  ";
    }
    line.erase(line.find_last_not_of(' ') + 1);
    result += line + '\n';
  }
  return result;
}

}  // namespace metergate::console
