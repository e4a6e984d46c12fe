#include "gateway/exchange/csv.hpp"

#include <algorithm>
#include <array>

#include "gateway/base/errors.hpp"
#include "gateway/base/text.hpp"

namespace metergate::exchange {
namespace {

// A comma comes last, because it is also a decimal mark.
constexpr std::string_view kSeparators = "\t;|,";

// Data rows begin with a digit. They outvote titles, which hold any punctuation.
char find_separator(std::string_view text) {
  constexpr std::size_t kSampleBytes = std::size_t{64} * 1024;
  text = text.substr(0, kSampleBytes);
  std::array<int, kSeparators.size()> votes{};
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    const auto first = line.find_first_not_of("\t;|,\"' ");
    if (first == std::string_view::npos) continue;
    const std::string_view inner = trim(line);
    std::size_t best = kSeparators.size();
    bool in_quoted_cell = false;
    for (const char c : inner) {
      if (c == '"') in_quoted_cell = !in_quoted_cell;
      if (!in_quoted_cell) best = std::min(best, kSeparators.find(c));
    }
    if (best < votes.size()) votes[best] += line[first] >= '0' && line[first] <= '9' ? 3 : 1;
  }
  const auto* most = std::ranges::max_element(votes);
  return *most == 0 ? ',' : kSeparators[static_cast<std::size_t>(most - votes.begin())];
}

class CsvScanner {
 public:
  CsvScanner(std::string_view text, Sheet& sheet) : text_(text), sheet_(sheet) {}

  void read_rows() {
    while (at_ < text_.size()) {
      const int first_line = line_;
      do {
        read_cell();
      } while (skip(sheet_.separator()));
      skip('\r');
      skip('\n');
      ++line_;
      sheet_.end_row(first_line);
    }
  }

 private:
  bool skip(char c) {
    if (at_ >= text_.size() || text_[at_] != c) return false;
    ++at_;
    return true;
  }

  std::string_view up_to_separator() {
    const std::size_t from = at_;
    const char separator = sheet_.separator();
    const char* data = text_.data();
    while (at_ < text_.size() && data[at_] != separator && data[at_] != '\n' && data[at_] != '\r') {
      ++at_;
    }
    return text_.substr(from, at_ - from);
  }

  void read_cell() {
    while (skip(' ')) continue;
    // Spreadsheets are told to keep a value as text by ="..." or by an apostrophe.
    if (text_.substr(at_).starts_with("=\"")) ++at_;
    if (!skip('"')) {
      skip('\'');
      sheet_.add_cell(up_to_separator());
      return;
    }
    std::string cell;
    while (true) {
      const std::size_t quote = text_.find('"', at_);
      if (quote == std::string_view::npos) {
        throw InputError("{}:{}: a quotation mark is never closed", sheet_.file(), line_);
      }
      cell += text_.substr(at_, quote - at_);
      at_ = quote + 1;
      if (!skip('"')) break;
      cell += '"';
    }
    line_ += static_cast<int>(std::ranges::count(cell, '\n'));
    cell += up_to_separator();
    sheet_.add_cell(cell);
  }

  std::string_view text_;
  Sheet& sheet_;
  std::size_t at_ = 0;
  int line_ = 1;
};

bool looks_like_formula(std::string_view cell) {
  if (cell.starts_with('\t') || cell.starts_with('\r')) return true;
  cell = trim(cell);
  if (cell.starts_with('=') || cell.starts_with('@')) return true;
  if (!cell.starts_with('+') && !cell.starts_with('-')) return false;
  return cell.find_first_not_of("0123456789.,", 1) != std::string_view::npos;
}

}  // namespace

Sheet read_csv(std::string_view text, const std::string& file) {
  // Excel's own way to name the separator is a first line such as "sep=;".
  const bool named = text.starts_with("sep=") && text.size() > 5 &&
                     kSeparators.find(text[4]) != std::string_view::npos;
  if (text.ends_with('\x1A')) text.remove_suffix(1);
  Sheet sheet(file, named ? text[4] : find_separator(text));
  sheet.reserve(text.size());
  CsvScanner(text, sheet).read_rows();
  return sheet;
}

std::string csv_row(const std::vector<std::string>& cells, char separator) {
  // Another locale's Excel splits at its own separator, so semicolons and tabs are always quoted.
  const std::string special{separator, ';', '\t', '"', '\r', '\n'};
  std::string line;
  for (const std::string& cell : cells) {
    if (&cell != cells.data()) line += separator;
    const bool needs_quotes = cell.find_first_of(special) != std::string::npos;
    if (needs_quotes) line += '"';
    if (looks_like_formula(cell)) line += '\'';
    for (const char c : cell) line.append(c == '"' ? 2 : 1, c);
    if (needs_quotes) line += '"';
  }
  return line + '\n';
}

}  // namespace metergate::exchange
