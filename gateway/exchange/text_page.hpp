#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace metergate::exchange {

// Text of 80 columns, with labels on the left and figures on the right.
class TextPage {
 public:
  void paragraph(std::string_view text, std::size_t indent = 0);
  void heading(std::string_view text, std::string_view unit = {});  // after an empty line
  void figure(std::string_view label, std::string_view value, std::size_t indent = 2);
  void total(std::string_view label, std::string_view value);  // under a rule
  void list(std::string_view title, const std::vector<std::string>& items);

  const std::string& text() const { return text_; }

 private:
  // Returns the width of the last line, which it leaves open.
  std::size_t wrap(std::string_view text, std::size_t indent, std::size_t hanging,
                   std::size_t width);

  std::string text_;
};

}  // namespace metergate::exchange
