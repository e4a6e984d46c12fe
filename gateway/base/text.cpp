#include "gateway/base/text.hpp"

#include <fmt/format.h>

#include <cctype>
#include <numeric>

namespace metergate {
namespace {

bool same_letter(char a, char b) {
  return std::tolower(static_cast<unsigned char>(a)) == std::tolower(static_cast<unsigned char>(b));
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (same_letter(letter, b[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  const auto first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kSpace) - first + 1);
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  return fmt::format("{}", fmt::join(parts, separator));
}

std::string suggest(std::string_view word, const std::vector<std::string>& known) {
  constexpr std::size_t kMostListed = 30;
  if (known.empty()) return "there are none";
  const auto distance = [&](std::string_view other) {
    const bool part_of_it = word.size() >= 4 && other.find(word) != std::string_view::npos;
    return part_of_it ? std::size_t{1} : edit_distance(word.substr(0, 100), other);
  };
  const auto& nearest = *std::ranges::min_element(known, {}, distance);
  if (distance(nearest) <= std::max<std::size_t>(2, std::max(word.size(), nearest.size()) / 3) &&
      distance(nearest) < nearest.size()) {
    return fmt::format("did you mean \"{}\"?", nearest);
  }
  if (known.size() > kMostListed) return fmt::format("the nearest is \"{}\"", nearest);
  return "use one of: " + join(known);
}

}  // namespace metergate
