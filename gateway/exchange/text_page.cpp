#include "gateway/exchange/text_page.hpp"

#include <algorithm>

namespace metergate::exchange {
namespace {

constexpr std::size_t kPageWidth = 79;
constexpr std::size_t kFigureWidth = 16;

bool begins_letter(char c) { return (c & 0xC0) != 0x80; }

std::size_t letters_in(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count_if(text, begins_letter));
}

}  // namespace

std::size_t TextPage::wrap(std::string_view text, std::size_t indent, std::size_t hanging,
                           std::size_t width) {
  text_.append(indent, ' ');
  std::size_t used = indent;
  const auto new_line = [&] {
    text_ += '\n' + std::string(hanging, ' ');
    used = hanging;
  };
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = static_cast<unsigned char>(text[i]) < ' ' ? ' ' : text[i];
    if (c == ' ' &&
        used + 1 + letters_in(text.substr(i + 1, text.find(' ', i + 1) - i - 1)) > width) {
      new_line();
      continue;
    }
    if (begins_letter(c) && used == width) new_line();
    if (begins_letter(c)) ++used;
    text_ += c;
  }
  return used;
}

void TextPage::paragraph(std::string_view text, std::size_t indent) {
  wrap(text, indent, indent, kPageWidth);
  text_ += '\n';
}

void TextPage::heading(std::string_view text, std::string_view unit) {
  text_ += '\n';
  figure(text, unit, 0);
}

void TextPage::figure(std::string_view label, std::string_view value, std::size_t indent) {
  const std::size_t width = letters_in(value);
  const std::size_t room = kPageWidth - std::clamp(width, kFigureWidth, kPageWidth / 2) - 1;
  const std::size_t used = wrap(label, indent, indent + 4, room);
  if (!value.empty()) text_.append(kPageWidth - std::min(used + width, kPageWidth - 1), ' ');
  text_.append(value) += '\n';
}

void TextPage::total(std::string_view label, std::string_view value) {
  text_ += std::string(kPageWidth - kFigureWidth, ' ') + std::string(kFigureWidth, '-') + '\n';
  figure(label, value);
}

void TextPage::list(std::string_view title, const std::vector<std::string>& items) {
  if (items.empty()) return;
  heading(title);
  for (const std::string& item : items) {
    wrap("- " + item, 2, 4, kPageWidth);
    text_ += '\n';
  }
}

}  // namespace metergate::exchange
