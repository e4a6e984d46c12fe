#include "gateway/exchange/words.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>

#include "gateway/base/text.hpp"

namespace metergate::exchange {
namespace {

void append_lower_cyrillic(std::string& out, unsigned char lead, unsigned char next) {
  unsigned code = ((lead & 0x1FU) << 6U) | (next & 0x3FU);
  if (code >= U'А' && code <= U'Я') code += U'а' - U'А';
  if (code == U'Ё' || code == U'ё') code = U'е';
  out += static_cast<char>(0xC0U | (code >> 6U));
  out += static_cast<char>(0x80U | (code & 0x3FU));
}

}  // namespace

Words::Words(std::string_view text) : folded_(" ") {
  constexpr std::size_t kMostBytes = 1000;
  text = text.substr(0, kMostBytes);
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto c = static_cast<unsigned char>(text[i]);
    const bool in_word = folded_.back() != ' ';
    const bool word_follows =
        i + 1 < text.size() && (static_cast<signed char>(text[i + 1]) < 0 ||
                                std::isalnum(static_cast<unsigned char>(text[i + 1])) != 0);
    if ((c == 0xD0 || c == 0xD1) && i + 1 < text.size()) {
      append_lower_cyrillic(folded_, c, static_cast<unsigned char>(text[++i]));
    } else if (c < 0x80 && std::isalnum(c) != 0) {
      folded_ += static_cast<char>(std::tolower(c));
    } else if (in_word) {
      if (c == '+' || (c == '-' && !word_follows)) folded_ += static_cast<char>(c);
      folded_ += ' ';
    }
  }
  if (folded_.back() != ' ') folded_ += ' ';
}

bool Words::has(std::initializer_list<std::string_view> any) const {
  return std::ranges::any_of(any, [&](std::string_view word) {
    std::string sought = " " + std::string(word) + " ";
    if (word.ends_with('*')) sought.resize(sought.size() - 2);
    return folded_.find(sought) != std::string::npos;
  });
}

bool Words::is(std::initializer_list<std::string_view> any) const {
  return std::ranges::find(any, trim(folded_)) != any.end();
}

std::optional<int> Words::month_number() const {
  static constexpr std::array<std::array<std::string_view, 4>, 12> kMonths{{
      {"янв*", "jan", "january", "jan"},
      {"фев*", "feb", "february", "feb"},
      {"март*", "mar", "march", "мар"},
      {"апр*", "apr", "april", "apr"},
      {"май", "may", "мая", "мае"},
      {"июн*", "jun", "june", "jun"},
      {"июл*", "jul", "july", "jul"},
      {"авг*", "aug", "august", "aug"},
      {"сен*", "sep", "september", "sept"},
      {"окт*", "oct", "october", "oct"},
      {"ноя*", "nov", "november", "nov"},
      {"декабр*", "dec", "december", "дек"},
  }};
  std::optional<int> found;
  for (std::size_t i = 0; i < kMonths.size(); ++i) {
    if (!has({kMonths[i][0], kMonths[i][1], kMonths[i][2], kMonths[i][3]})) continue;
    if (found) return std::nullopt;
    found = static_cast<int>(i) + 1;
  }
  return found;
}

std::optional<Month> Words::month() const {
  const auto number = month_number();
  const auto at = folded_.rfind(" 20");
  if (!number || at == std::string::npos) return std::nullopt;
  int year = 0;
  std::from_chars(folded_.data() + at + 1, folded_.data() + folded_.size(), year);
  const auto date = make_date(year, *number, 1);
  return date ? std::optional(month_of(*date)) : std::nullopt;
}

bool is_total_label(std::string_view cell) {
  if (cell.empty() || (cell.front() >= '0' && cell.front() <= '9')) return false;
  return Words(cell).has({"итог*", "всего", "сумм*", "средн*", "максим*", "миним*", "total*",
                          "subtotal", "sum", "average", "mean", "max", "min"});
}

bool says_no_value(std::string_view cell) {
  if (cell.empty()) return true;
  if (cell.back() >= '0' && cell.back() <= '9') return false;
  return cell == "-" || cell == "--" || cell == "–" || cell == "—" ||
         Words(cell).is({"н д", "нд", "нет", "нет данных", "n a", "na", "null"});
}

}  // namespace metergate::exchange
