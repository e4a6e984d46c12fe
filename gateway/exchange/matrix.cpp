#include "gateway/exchange/matrix.hpp"

#include <algorithm>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/stamps.hpp"
#include "gateway/exchange/words.hpp"

namespace metergate::exchange {
namespace {

struct MatrixShape {
  std::size_t first = 1;  // the column of the first hour
  std::size_t slots = 24;
  std::size_t width = 25;  // of the header
};

// The first number in "7", "h7", "07:30" or "с 7:00 до 8:00", as minutes.
std::optional<int> label_minutes(std::string_view label, int step) {
  constexpr std::string_view kDigits = "0123456789";
  label.remove_prefix(std::min(label.size(), label.find_first_of(kDigits)));
  const std::size_t digits = std::min(label.size(), label.find_first_not_of(kDigits));
  const auto number = digits <= 2 ? parse_count(label.substr(0, digits)) : std::nullopt;
  if (!number) return std::nullopt;
  if (!label.substr(digits).starts_with(':')) return *number * step;
  return *number * 60 + parse_count(label.substr(digits + 1, 2)).value_or(0);
}

// Labels count up from the first slot's start or from its end; both mean the same columns.
bool labels_a_day(const Sheet& sheet, std::size_t row, std::size_t first, std::size_t slots) {
  constexpr int kDay = 24 * 60;
  const int step = kDay / static_cast<int>(slots);
  const auto start = label_minutes(sheet.cell(row, first), step);
  if (start != 0 && start != step) return false;
  for (std::size_t i = 1; i < slots; ++i) {
    const auto minutes = label_minutes(sheet.cell(row, first + i), step);
    if (!minutes || (*minutes - *start - static_cast<int>(i) * step) % kDay != 0) return false;
  }
  return true;
}

bool is_day_cell(std::string_view cell) {
  const auto stamp =
      parse_stamp(cell).value_or(parse_stamp(cell, DateOrder::kMonthFirst).value_or(Stamp{}));
  return stamp.date && stamp.clock.value_or(0s) == 0s;
}

std::optional<MatrixShape> header_shape(const Sheet& sheet, std::size_t row) {
  constexpr std::size_t kMostLeadingColumns = 6;
  const std::size_t width = sheet.width(row);
  for (std::size_t first = 1; first <= kMostLeadingColumns && first + 24 <= width; ++first) {
    // A day whose values happen to count up is no header.
    const std::string_view before = sheet.cell(row, first - 1);
    if (is_day_cell(before) || parse_count(before)) break;
    for (const std::size_t slots : {std::size_t{48}, std::size_t{24}}) {
      if (labels_a_day(sheet, row, first, slots)) return MatrixShape{first, slots, width};
    }
  }
  return std::nullopt;
}

// Under a header with no hour labels, a date and exactly 24 values still make a day.
bool is_bare_day(const Sheet& sheet, std::size_t row) {
  return sheet.width(row) == 25 && is_day_cell(sheet.cell(row, 0)) &&
         parse_number(sheet.cell(row, 1), 0) && parse_number(sheet.cell(row, 24), 0);
}

class MatrixFinder {
 public:
  MatrixFinder(const Sheet& sheet, const ReadOptions& options, std::vector<std::string>& notes)
      : sheet_(sheet), options_(options), notes_(notes), stamps_(sheet, options.dates) {}

  std::vector<Matrix> find() {
    bool labelled = false;
    for (std::size_t row = 0; row < sheet_.rows(); ++row) {
      stamps_.survey(sheet_.cell(row, sheet_.first_filled(row)));
      labelled = labelled || header_shape(sheet_, row);
    }
    for (std::size_t row = 0; row < sheet_.rows(); ++row) {
      if (const auto shape = header_shape(sheet_, row)) {
        begin_matrix(*shape, row);
        continue;
      }
      if (!labelled && matrices_.empty() && is_day_cell(sheet_.cell(row, 0))) begin_matrix({}, row);
      if (matrices_.empty() || !read_day(row)) add_title(sheet_.row_text(row));
    }
    return std::move(matrices_);
  }

 private:
  void add_title(const std::string& text) {
    constexpr std::size_t kLinesKept = 4;
    if (const auto month = Words(text).month()) title_month_ = month;
    if (titles_.size() == kLinesKept) titles_.erase(titles_.begin());
    titles_.push_back(text);
  }

  void begin_matrix(MatrixShape shape, std::size_t row) {
    if (sheet_.cell(row, shape.first + 27) == "28" && shape.slots == 24) {
      sheet_.fail(row, "the columns seem to be days; turn the table so that each row is a day");
    }
    shape_ = shape;
    std::string corner;
    for (std::size_t i = 0; i < shape.first; ++i) corner += std::string(sheet_.cell(row, i)) + " ";
    add_title(corner);
    // The nearest line first, because only the start of a long text is looked at.
    std::ranges::reverse(titles_);
    const std::string_view last = sheet_.cell(row, shape.width - 1);
    matrices_.push_back({join(titles_, " "),
                         std::chrono::minutes(24h) / static_cast<int>(shape.slots),
                         last == kFilledHeader || last == kFilledHeaderRussian});
    titles_.clear();
  }

  bool has_values(std::size_t row) const {
    for (std::size_t i = 0; i < shape_.slots; ++i) {
      if (parse_number(sheet_.cell(row, shape_.first + i), 9).value_or(0) != 0) return true;
    }
    return false;
  }

  std::optional<Date> date_in(std::size_t row) const {
    std::optional<int> number;
    for (std::size_t column = 0; column < shape_.first; ++column) {
      const auto stamp = stamps_.read(row, column);
      if (stamp && stamp->date) return stamp->date;
      if (const auto count = parse_count(sheet_.cell(row, column))) number = count;
    }
    if (!number) return std::nullopt;
    const auto month = title_month_ ? title_month_ : options_.month;
    if (!month)
      sheet_.fail(row, "the days are bare numbers and no title names the month; give --month");
    return make_date(int(month->year()), static_cast<int>(unsigned(month->month())), *number);
  }

  // Official forms number their columns in a row under the header.
  bool numbers_columns(std::size_t row) const {
    const std::size_t first = sheet_.first_filled(row);
    for (std::size_t column = first; column < shape_.first + shape_.slots; ++column) {
      if (sheet_.cell(row, column) != std::to_string(column - first + 1)) return false;
    }
    return first < shape_.first && matrices_.back().cells.empty();
  }

  // False for a row of text.
  bool read_day(std::size_t row) {
    if (numbers_columns(row)) return true;
    const std::string_view label = sheet_.cell(row, sheet_.first_filled(row));
    const auto date = is_total_label(label) ? std::nullopt : date_in(row);
    if (!date && !is_total_label(label) && has_values(row)) {
      sheet_.fail(
          row, fmt::format("{} is not a date; write 2026-03-02 or 02.03.2026", in_quotes(label)));
    }
    if (!date) return is_total_label(label) && has_values(row);
    if (sheet_.separator() == ',' && sheet_.width(row) > shape_.width) {
      sheet_.fail(row, fmt::format("more than {} values; a number with a decimal comma needs "
                                   "quotes, or semicolons between the cells",
                                   shape_.slots));
    }
    // A cell dropped from the middle would move every later hour.
    if (sheet_.separator() != '\0' && sheet_.written_width(row) < shape_.first + shape_.slots &&
        has_values(row)) {
      sheet_.fail(row, fmt::format("fewer than {} values; an unknown one needs an empty cell",
                                   shape_.slots));
    }
    const std::vector<bool> filled = filled_slots(row);
    for (std::size_t slot = 0; slot < shape_.slots; ++slot) {
      if (!filled[slot]) add_cell(row, shape_.first + slot, *date + slot_start(slot));
    }
    return true;
  }

  std::chrono::minutes slot_start(std::size_t slot) const {
    return matrices_.back().length * static_cast<int>(slot);
  }

  std::vector<bool> filled_slots(std::size_t row) const {
    std::vector<bool> filled(shape_.slots);
    std::string_view rest = matrices_.back().exported ? sheet_.cell(row, shape_.width - 1) : "";
    while (!rest.empty()) {
      const std::string_view word = rest.substr(0, rest.find(' '));
      rest = trim(rest.substr(word.size()));
      const auto range = parse_stamp(word);
      if (!range || !range->end_clock) {
        sheet_.fail(row, fmt::format("{} is not a range such as 02:00-05:00", in_quotes(word)));
      }
      for (std::size_t slot = 0; slot < shape_.slots; ++slot) {
        const auto start = slot_start(slot);
        if (start >= *range->clock && start < *range->end_clock) filled[slot] = true;
      }
    }
    return filled;
  }

  void add_cell(std::size_t row, std::size_t column, LocalTime start) {
    const std::string_view cell = sheet_.cell(row, column);
    if (says_no_value(cell)) return;
    const auto found = options_.zone.instants(start);
    if (found.size() == 1) {
      if (found[0].time_since_epoch() % matrices_.back().length != 0s) {
        sheet_.fail(row, fmt::format("the hours of {} do not begin with those of UTC",
                                     options_.zone.name()));
      }
      matrices_.back().cells.push_back(
          {found[0], static_cast<std::uint32_t>(row), static_cast<std::uint32_t>(column)});
    } else if (!found.empty()) {
      notes_.push_back(
          fmt::format("Line {}: clocks go back, and one cell cannot give two hours; "
                      "they are a gap.",
                      sheet_.line(row)));
    } else if (parse_number(cell, 9) != 0) {
      sheet_.fail(row, fmt::format("{} is in an hour that {} skips; if the file keeps another "
                                   "time, give --timezone",
                                   in_quotes(cell), options_.zone.name()));
    }
  }

  const Sheet& sheet_;
  const ReadOptions& options_;
  std::vector<std::string>& notes_;
  StampReader stamps_;
  std::vector<Matrix> matrices_;
  MatrixShape shape_;
  std::vector<std::string> titles_;
  std::optional<Month> title_month_;
};

}  // namespace

bool has_matrix(const Sheet& sheet) {
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    if (header_shape(sheet, row) || is_bare_day(sheet, row)) return true;
  }
  return false;
}

std::vector<Matrix> find_matrices(const Sheet& sheet, const ReadOptions& options,
                                  std::vector<std::string>& notes) {
  return MatrixFinder(sheet, options, notes).find();
}

NumberReader survey_cells(const Sheet& sheet, const std::vector<Matrix>& matrices,
                          const ReadOptions& options) {
  NumberReader numbers(sheet, options.decimal);
  for (const Matrix& matrix : matrices) {
    for (const MatrixCell& cell : matrix.cells) numbers.survey(sheet.cell(cell.row, cell.column));
  }
  return numbers;
}

}  // namespace metergate::exchange
