#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace metergate {

std::string_view trim(std::string_view text);
std::string join(const std::vector<std::string>& parts, std::string_view separator = ", ");

// The end of a message about an unknown word: `did you mean "baud"?`, or a list of the known ones.
std::string suggest(std::string_view word, const std::vector<std::string>& known);

// The words by which files, commands and outputs know the values of an enumeration, in its order.
template <class Enum, std::size_t N>
struct Names {
  std::array<std::string_view, N> words;

  constexpr std::string_view operator()(Enum value) const {
    return words.at(static_cast<std::size_t>(value));
  }
  constexpr std::optional<Enum> parse(std::string_view word) const {
    const auto found = std::find(words.begin(), words.end(), word);
    if (found == words.end()) return std::nullopt;
    return static_cast<Enum>(found - words.begin());
  }
  std::vector<std::string> all() const { return {words.begin(), words.end()}; }
};

}  // namespace metergate
