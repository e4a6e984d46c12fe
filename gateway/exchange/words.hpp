#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "gateway/base/time.hpp"

// Headers and titles, whatever their case and punctuation.
namespace metergate::exchange {

class Words {
 public:
  explicit Words(std::string_view text);

  // Lower case, one space between words and at each end. A sign stays with its word: " p+ квт ".
  const std::string& folded() const { return folded_; }

  // Each is a word or several. One that ends in * is the beginning of a word.
  bool has(std::initializer_list<std::string_view> any) const;
  bool is(std::initializer_list<std::string_view> any) const;

  std::optional<int> month_number() const;  // "апреля", "Apr"
  std::optional<Month> month() const;       // "за апрель 2026 г."

 private:
  std::string folded_;
};

bool is_total_label(std::string_view cell);

// Empty, a dash, "н/д" and the like.
bool says_no_value(std::string_view cell);

}  // namespace metergate::exchange
