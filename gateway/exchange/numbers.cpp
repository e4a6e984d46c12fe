#include "gateway/exchange/numbers.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/words.hpp"

namespace metergate::exchange {
namespace {

// What a number's own commas and points show.
struct NumberShape {
  char decimal = '\0';
  char grouping = '\0';
  char either = '\0';  // "1,234": one mark with three digits after it
};

bool is_digit(char c) { return c >= '0' && c <= '9'; }

NumberShape shape_of(std::string_view text) {
  std::size_t last = std::string_view::npos;
  char earlier = '\0';
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '.' && text[i] != ',') continue;
    if (last != std::string_view::npos) earlier = text[last];
    last = i;
  }
  if (last == std::string_view::npos) return {};
  const char mark = text[last];
  if (earlier == mark) return {.grouping = mark};
  if (earlier != '\0') return {.decimal = mark, .grouping = earlier};
  const std::size_t first = is_digit(text.front()) ? 0 : 1;
  const bool could_group = text.size() - last == 4 && last > first && last - first <= 3 &&
                           text[first] != '0' && is_digit(text[last + 2]);
  return could_group ? NumberShape{.either = mark} : NumberShape{.decimal = mark};
}

std::size_t grouping_size(std::string_view rest, char grouping) {
  constexpr std::array<std::string_view, 6> kSpaces{" ", "\u00A0", "\u202F", "\u2009", "'", "’"};
  if (grouping != '\0' && rest.front() == grouping) return 1;
  const auto* found = std::ranges::find_if(
      kSpaces, [&](std::string_view space) { return rest.starts_with(space); });
  return found == kSpaces.end() ? 0 : found->size();
}

std::optional<std::int64_t> parse_shaped(std::string_view text, NumberShape shape, int decimals) {
  constexpr std::size_t kMostBytes = 64;
  constexpr std::string_view kMinusSign = "−";
  if (text.size() > kMostBytes) return std::nullopt;
  std::string plain;
  if (text.starts_with(kMinusSign)) {
    plain = "-";
    text.remove_prefix(kMinusSign.size());
  }
  while (!text.empty()) {
    const char c = text.front();
    const std::size_t gap =
        is_digit(c) || c == shape.decimal ? 0 : grouping_size(text, shape.grouping);
    text.remove_prefix(std::max<std::size_t>(gap, 1));
    if (gap == 0) {
      plain += c == shape.decimal ? '.' : c;
      continue;
    }
    // Groups have three digits, so that "12 5" or a date is not taken for a number.
    const auto digits = std::ranges::find_if_not(text, is_digit) - text.begin();
    if (digits != 3 || plain.empty() || !is_digit(plain.back())) return std::nullopt;
  }
  return parse_decimal(plain, decimals);
}

}  // namespace

void NumberReader::survey(std::string_view cell) {
  if (cell.empty() || !is_digit(cell.back())) return;
  const NumberShape shape = shape_of(cell);
  if (shape.decimal != '\0') (shape.decimal == '.' ? point_ : comma_).as_decimal = true;
  if (shape.grouping != '\0') (shape.grouping == '.' ? point_ : comma_).as_grouping = true;
}

std::optional<bool> NumberReader::is_decimal(char mark) const {
  if (stated_) return (*stated_ == DecimalMark::kPoint) == (mark == '.');
  const Seen& own = mark == '.' ? point_ : comma_;
  const Seen& other = mark == '.' ? comma_ : point_;
  if (own.as_decimal) return true;
  if (own.as_grouping) return false;
  // A workbook mixes true numbers with those typed as text.
  if (sheet_.separator() == '\0') return true;
  if (other.as_decimal || (mark == ',' && sheet_.separator() == ',')) return std::nullopt;
  return true;
}

std::optional<std::int64_t> NumberReader::read(std::size_t row, std::size_t column,
                                               int decimals) const {
  const std::string_view cell = sheet_.cell(row, column);
  if (says_no_value(cell)) return std::nullopt;
  NumberShape shape = shape_of(cell);
  if (shape.either != '\0') {
    const auto decimal = is_decimal(shape.either);
    if (!decimal) {
      sheet_.fail(row, fmt::format("{} is ambiguous: its \"{}\" may mark decimals or thousands; "
                                   "give --decimal comma or --decimal point",
                                   in_quotes(cell), shape.either));
    }
    (*decimal ? shape.decimal : shape.grouping) = shape.either;
  }
  const auto value = parse_shaped(cell, shape, decimals);
  if (!value) {
    sheet_.fail(row, fmt::format("{} is not a number, or is too large; write it like 12.345, or "
                                 "leave it empty if it is not known",
                                 in_quotes(cell)));
  }
  return value;
}

std::optional<std::int64_t> parse_number(std::string_view text, int decimals) {
  text = trim(text);
  NumberShape shape = shape_of(text);
  if (shape.either != '\0') shape.decimal = shape.either;
  return parse_shaped(text, shape, decimals);
}

std::optional<int> parse_count(std::string_view text) {
  if (text.empty() || text.size() > 9 || !std::ranges::all_of(text, is_digit)) return std::nullopt;
  int value = 0;
  for (const char c : text) value = value * 10 + (c - '0');
  return value;
}

}  // namespace metergate::exchange
