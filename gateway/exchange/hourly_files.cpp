#include "gateway/exchange/hourly_files.hpp"

#include <set>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/matrix.hpp"
#include "gateway/exchange/row_tables.hpp"
#include "gateway/exchange/stamps.hpp"
#include "gateway/exchange/table_file.hpp"
#include "gateway/exchange/terms_file.hpp"
#include "gateway/exchange/timeline.hpp"

namespace metergate::exchange {
namespace {

struct HourlyTables {
  const Sheet& sheet;
  std::vector<Matrix> matrices;
  NumberReader numbers;

  // Adds one table's values. A repeated hour must have the same value.
  void read(const Matrix& matrix, int decimals, std::int64_t least,
            std::map<Hour, std::int64_t>& hours) const {
    for (const MatrixCell& cell : matrix.cells) {
      if (matrix.length != 1h) sheet.fail(cell.row, "rates and plans are by the hour");
      const auto value = numbers.read(cell.row, cell.column, decimals);
      if (!value) continue;
      const std::string_view text = sheet.cell(cell.row, cell.column);
      if (*value < least || *value > billing::kMostPrice) {
        sheet.fail(cell.row, fmt::format("{} is {}", in_quotes(text),
                                         *value < 0 && least == 0 ? "negative" : "too large"));
      }
      if (hours.emplace(hour_of(cell.start), *value).first->second != *value) {
        sheet.fail(cell.row, fmt::format("{} is a second, different value for its hour; keep one "
                                         "table of these values on the sheet",
                                         in_quotes(text)));
      }
    }
  }
};

Matrix rows_as_matrix(const Sheet& sheet, const ReadOptions& options) {
  const Columns columns = *find_header(sheet, true);
  if (columns.values.size() > 1) sheet.fail(columns.header_row, "keep one column of values");
  std::vector<std::string> notes;
  const Timeline timeline = find_intervals(sheet, columns, options, notes);
  const auto column = static_cast<std::uint32_t>(columns.values[0].index);
  Matrix matrix{std::string(sheet.cell(columns.header_row, column)), timeline.length};
  for (const auto& [start, row] : timeline.rows) {
    check_row_width(sheet, columns, row);
    matrix.cells.push_back({start, row, column});
  }
  return matrix;
}

HourlyTables hourly_tables(const OpenedFile& file, const ReadOptions& options) {
  const Sheet& sheet =
      file.table([](const Sheet& it) { return has_matrix(it) || find_header(it, true); },
                 "each row should have a date and 24 values, or a time and one");
  std::vector<std::string> notes;
  std::vector<Matrix> matrices = has_matrix(sheet) ? find_matrices(sheet, options, notes)
                                                   : std::vector{rows_as_matrix(sheet, options)};
  const NumberReader numbers = survey_cells(sheet, matrices, options);
  return {sheet, std::move(matrices), numbers};
}

std::optional<billing::VoltageLevel> level_in(const Words& title) {
  std::set<billing::VoltageLevel> found;
  const std::string& text = title.folded();
  for (std::size_t at = 0; at + 1 < text.size(); at = text.find(' ', at + 1)) {
    const std::size_t one_word = text.find(' ', at + 1);
    for (const std::size_t end : {one_word, text.find(' ', one_word + 1)}) {
      if (const auto level = parse_voltage_level(text.substr(at, end - at))) found.insert(*level);
    }
  }
  return found.size() == 1 ? std::optional(*found.begin()) : std::nullopt;
}

int published_hour(const Sheet& sheet, std::size_t row, std::size_t column) {
  const std::string_view cell = sheet.cell(row, column);
  const auto thousandths = parse_number(cell, 3);
  if (thousandths && *thousandths % 1000 == 0 && *thousandths > 0 && *thousandths <= 24'000) {
    return static_cast<int>(*thousandths / 1000);
  }
  const auto range = parse_stamp(cell);
  if (range && range->end_clock && *range->clock % 1h == 0s && *range->clock < 24h &&
      (*range->clock + 1h - *range->end_clock) % 24h == 0s) {
    return static_cast<int>(*range->clock / 1h) + 1;
  }
  sheet.fail(row,
             fmt::format("{} is not an hour from 1 to 24; hour 8 is 07:00-08:00", in_quotes(cell)));
}

std::optional<std::size_t> date_column(const Sheet& sheet, std::size_t row) {
  for (std::size_t column = 0; column < std::min<std::size_t>(sheet.width(row), 4); ++column) {
    for (const DateOrder order : {DateOrder::kDayFirst, DateOrder::kMonthFirst}) {
      if (parse_stamp(sheet.cell(row, column), order).value_or(Stamp{}).date) return column;
    }
  }
  return std::nullopt;
}

bool has_dated_row(const Sheet& sheet) {
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    if (date_column(sheet, row)) return true;
  }
  return false;
}

}  // namespace

HourlyRates read_hourly_rates(std::string bytes, const std::string& name,
                              const ReadOptions& options) {
  const OpenedFile file = open_file(std::move(bytes), name, options);
  const HourlyTables tables = hourly_tables(file, options);
  HourlyRates rates;
  int decimals = billing::kPriceDecimals;
  for (const Matrix& matrix : tables.matrices) {
    const Words title(matrix.title);
    if (title.has({"руб квт ч*", "руб квтч", "рублей квт ч*", "rub kwh", "rub per kwh"})) {
      decimals = billing::kPriceDecimals + 3;
    } else if (energy_unit(title) == 12) {
      decimals = billing::kPriceDecimals;
    }
    tables.read(matrix, decimals, -billing::kMostPrice, rates[level_in(title)]);
  }
  return rates;
}

std::map<Hour, Wh> read_plan(std::string bytes, const std::string& name,
                             const ReadOptions& options) {
  const OpenedFile file = open_file(std::move(bytes), name, options);
  const HourlyTables tables = hourly_tables(file, options);
  std::map<Hour, Wh> plan;
  int micro_decimals = 9;
  for (const Matrix& matrix : tables.matrices) {
    micro_decimals = energy_unit(Words(matrix.title)).value_or(micro_decimals);
    tables.read(matrix, micro_decimals - 6, 0, plan);
  }
  return plan;
}

std::map<Date, int> read_capacity_hours(std::string bytes, const std::string& name,
                                        const ReadOptions& options) {
  const OpenedFile file = open_file(std::move(bytes), name, options);
  const Sheet& sheet = file.table(has_dated_row, "each row should have a date and an hour");
  StampReader stamps(sheet, options.dates);
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    stamps.survey(sheet.cell(row, date_column(sheet, row).value_or(0)));
  }
  std::map<Date, int> hours;
  std::optional<std::size_t> hour_column;  // else it follows the date
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    const auto column = date_column(sheet, row);
    const auto stamp = column ? stamps.read(row, *column) : std::nullopt;
    if (!stamp || !stamp->date) {
      const Columns header =
          hours.empty() && row < kMostTitleRows ? columns_of(sheet, row) : Columns{};
      if (header.date) hour_column = header.time;
      const std::string_view first = sheet.cell(row, sheet.first_filled(row));
      if (hours.empty() || first.front() < '0' || first.front() > '9') continue;
      sheet.fail(row, fmt::format("{} has no date", in_quotes(sheet.row_text(row))));
    }
    const std::size_t place = hour_column.value_or(*column + 1);
    if (says_no_value(sheet.cell(row, place))) continue;
    const int hour = published_hour(sheet, row, place);
    if (hours.emplace(*stamp->date, hour).first->second != hour) {
      sheet.fail(row, fmt::format("{} has two different hours", format_date(*stamp->date)));
    }
  }
  return hours;
}

}  // namespace metergate::exchange
