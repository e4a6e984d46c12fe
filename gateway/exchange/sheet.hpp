#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace metergate::exchange {

// Rows of trimmed UTF-8 cells, from a CSV file, a worksheet or an HTML table. Empty rows are left
// out, and so are the empty cells that end a row.
class Sheet {
 public:
  // `file` begins each message.
  explicit Sheet(std::string file, char separator = '\0');

  // Room for a text of that size. Pages that stay unused cost nothing; growing would copy them.
  void reserve(std::size_t bytes);

  // Throw InputError past the limits on rows, columns, cells and bytes.
  void add_cell(std::string_view text);
  void end_row(int line);

  std::size_t rows() const { return rows_.size(); }
  std::size_t width(std::size_t row) const { return rows_[row].end - first_cell(row); }
  // With the empty cells that end the row, as far as the file wrote them out.
  std::size_t written_width(std::size_t row) const { return width(row) + rows_[row].empty_after; }
  int line(std::size_t row) const { return rows_[row].line; }
  std::string_view cell(std::size_t row, std::size_t column) const;  // empty past the row's end
  std::size_t first_filled(std::size_t row) const;
  std::string row_text(std::size_t row) const;

  const std::string& file() const { return file_; }
  char separator() const { return separator_; }  // '\0' unless it was a CSV file

  [[noreturn]] void fail(std::size_t row, std::string_view problem) const;

 private:
  struct Row {
    std::uint32_t end;  // in cell_ends_
    std::uint32_t empty_after;
    int line;
  };
  std::size_t first_cell(std::size_t row) const { return row == 0 ? 0 : rows_[row - 1].end; }

  std::string file_;
  char separator_;
  std::string text_;
  std::vector<std::uint32_t> cell_ends_;  // in text_
  std::vector<Row> rows_;
  std::size_t waiting_empty_ = 0;
};

// A user's text for a message: in quotes, on one line, and cut if it is long.
std::string in_quotes(std::string_view text);

}  // namespace metergate::exchange
