#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "gateway/base/text.hpp"

namespace metergate::receiver {

enum class Format : std::uint8_t { kTable, kCsv, kJson };
inline constexpr Names<Format, 3> kFormatNames{{"table", "csv", "json"}};

// The result of a command, before it is given a format.
struct Listing {
  struct Decimal {  // exact: a string in JSON, and a number elsewhere
    std::string digits;
  };
  using Value = std::variant<std::monostate, std::string, std::int64_t, Decimal, bool>;

  std::string name;  // the JSON key of the list
  std::vector<std::string> columns;
  std::vector<std::vector<Value>> rows;

  std::string render(Format format) const;
};

}  // namespace metergate::receiver
