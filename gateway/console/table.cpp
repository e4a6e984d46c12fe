#include "gateway/console/table.hpp"

#include <algorithm>
#include <numeric>
#include <sstream>

namespace metergate::console {
namespace {

constexpr std::size_t kGutter = 2;
constexpr std::size_t kNarrowestColumn = 10;

// By a character's first byte: combining accents take no column, and CJK and emoji take two.
std::size_t columns_from(char first) {
  const auto byte = static_cast<unsigned char>(first);
  if ((byte & 0xC0) == 0x80 || byte == 0xCC) return 0;
  return (byte >= 0xE3 && byte <= 0xED) || byte >= 0xF0 ? 2 : 1;
}

// Takes from the word as much as fits, and up to a dash or a slash if one is near.
std::string take_part(std::string& word, std::size_t width) {
  std::size_t end = 0;
  for (std::size_t used = 0; end < word.size(); ++end) {
    used += columns_from(word[end]);
    if (used > width && end > 0 && columns_from(word[end]) > 0) break;
  }
  const auto mark = word.find_last_of("-/", end - 1);
  if (mark != std::string::npos && mark >= end / 2) end = mark + 1;
  std::string part = word.substr(0, end);
  word.erase(0, end);
  return part;
}

struct Column {
  std::size_t width = 0;
  bool numeric = true;
};

std::vector<Column> columns_of(const std::vector<Row>& rows) {
  std::vector<Column> columns(rows.front().size());
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      columns[i].width = std::max(columns[i].width, width_of(row[i]));
      if (&row != &rows.front() && !row[i].empty() && !parse_decimal(row[i], 0))
        columns[i].numeric = false;
    }
  }
  std::size_t total = 0;
  for (const Column& column : columns) total += column.width + kGutter;
  for (; total > kWidth + kGutter; --total) {
    Column& widest = *std::ranges::max_element(
        columns, {}, [](Column one) { return one.numeric ? 0 : one.width; });
    if (widest.numeric || widest.width <= kNarrowestColumn) break;
    --widest.width;
  }
  return columns;
}

std::string row_text(const Row& row, const std::vector<Column>& columns) {
  std::vector<Row> cells(row.size());
  std::size_t height = 1;
  for (std::size_t i = 0; i < row.size(); ++i) {
    cells[i] = width_of(row[i]) <= columns[i].width ? Row{printable(row[i])}
                                                    : wrapped(row[i], columns[i].width);
    height = std::max(height, cells[i].size());
  }
  std::string text;
  for (std::size_t level = 0; level < height; ++level) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      std::string part = level < cells[i].size() ? cells[i][level] : "";
      part.insert(columns[i].numeric ? 0 : part.size(),
                  columns[i].width - std::min(columns[i].width, width_of(part)), ' ');
      line.append(part).append(kGutter, ' ');
    }
    line.erase(line.find_last_not_of(' ') + 1);
    text += line + '\n';
  }
  return text;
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

std::size_t width_of(std::string_view text) {
  return std::transform_reduce(text.begin(), text.end(), std::size_t{0}, std::plus(), columns_from);
}

std::vector<std::string> wrapped(std::string_view text, std::size_t width) {
  std::vector<std::string> lines;
  std::istringstream words{std::string(text)};
  for (std::string word; words >> word;) {
    word = printable(word);
    if (!lines.empty() && width_of(lines.back()) + 1 + width_of(word) <= width) {
      lines.back() += ' ' + word;
      continue;
    }
    while (width_of(word) > width) lines.push_back(take_part(word, width));
    if (!word.empty()) lines.push_back(word);
  }
  return lines;
}

std::string paragraph(std::string_view text, std::size_t indent) {
  std::string result;
  for (const std::string& line : wrapped(text, kWidth - indent))
    result.append(indent, ' ').append(line) += '\n';
  return result;
}

std::string definition(std::string_view term, std::string_view text, std::size_t column) {
  std::string body = paragraph(text, column);
  const std::size_t width = width_of(term);
  if (body.empty() || width >= column) return printable(term) + '\n' + body;
  return body.replace(0, width, printable(term));
}

std::string table(const std::vector<Row>& rows) {
  const std::vector<Column> columns = columns_of(rows);
  std::string result;
  for (const Row& row : rows) result += row_text(row, columns);
  return result;
}

}  // namespace metergate::console
