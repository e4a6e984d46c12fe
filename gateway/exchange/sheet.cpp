#include "gateway/exchange/sheet.hpp"

#include <array>
#include <utility>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/read_options.hpp"

namespace metergate::exchange {
namespace {

// No-break and zero-width spaces, and the byte-order mark of a file that was appended.
std::string_view trim_invisible(std::string_view text) {
  constexpr std::array<std::string_view, 4> kInvisible{"\u00A0", "\u202F", "\u200B", "\uFEFF"};
  const auto plain = [](char c) { return c > ' ' && c <= '~'; };
  for (std::size_t before = 0; before != text.size();) {
    if (text.empty() || (plain(text.front()) && plain(text.back()))) break;
    before = text.size();
    text = trim(text);
    for (const std::string_view mark : kInvisible) {
      if (text.starts_with(mark)) text.remove_prefix(mark.size());
      if (text.ends_with(mark)) text.remove_suffix(mark.size());
    }
  }
  return text;
}

}  // namespace

Sheet::Sheet(std::string file, char separator) : file_(std::move(file)), separator_(separator) {}

void Sheet::reserve(std::size_t bytes) {
  constexpr std::size_t kBytesOfCell = 8;
  text_.reserve(bytes);
  cell_ends_.reserve(std::min(bytes / kBytesOfCell, kMostCells));
  rows_.reserve(std::min(bytes / (2 * kBytesOfCell), kMostRows));
}

void Sheet::add_cell(std::string_view text) {
  text = trim_invisible(text);
  if (text.empty()) {
    ++waiting_empty_;
    return;
  }
  if (cell_ends_.size() - first_cell(rows()) + waiting_empty_ >= kMostColumns) {
    throw InputError("{}: a row has more than {} columns", file_, kMostColumns);
  }
  if (cell_ends_.size() >= kMostCells || text_.size() + text.size() > 2 * kMostFileBytes) {
    throw InputError("{}: more than {} cells or {} MiB of text; split the file", file_, kMostCells,
                     2 * kMostFileBytes / kMiB);
  }
  for (; waiting_empty_ > 0; --waiting_empty_) {
    cell_ends_.push_back(static_cast<std::uint32_t>(text_.size()));
  }
  text_.append(text);
  cell_ends_.push_back(static_cast<std::uint32_t>(text_.size()));
}

void Sheet::end_row(int line) {
  const auto empty_after = static_cast<std::uint32_t>(std::exchange(waiting_empty_, 0));
  if (cell_ends_.size() == first_cell(rows())) return;
  if (rows() == kMostRows) {
    throw InputError("{}:{}: more than {} rows; split the file", file_, line, kMostRows);
  }
  rows_.push_back({static_cast<std::uint32_t>(cell_ends_.size()), empty_after, line});
}

std::string_view Sheet::cell(std::size_t row, std::size_t column) const {
  if (column >= width(row)) return {};
  const std::size_t index = first_cell(row) + column;
  const std::size_t from = index == 0 ? 0 : cell_ends_[index - 1];
  return {text_.data() + from, cell_ends_[index] - from};
}

std::size_t Sheet::first_filled(std::size_t row) const {
  std::size_t column = 0;
  while (cell(row, column).empty()) ++column;
  return column;
}

std::string Sheet::row_text(std::size_t row) const {
  std::string text;
  for (std::size_t column = 0; column < width(row); ++column) {
    if (cell(row, column).empty()) continue;
    if (!text.empty()) text += ' ';
    text += cell(row, column);
  }
  return text;
}

void Sheet::fail(std::size_t row, std::string_view problem) const {
  throw InputError("{}:{}: {}", file_, line(row), problem);
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t kMostShown = 80;
  std::size_t size = std::min(text.size(), kMostShown);
  while (size > 0 && size < text.size() && (text[size] & 0xC0) == 0x80) --size;
  std::string shown(text.substr(0, size));
  std::ranges::replace_if(shown, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return fmt::format("\"{}{}\"", shown, size < text.size() ? "..." : "");
}

}  // namespace metergate::exchange
