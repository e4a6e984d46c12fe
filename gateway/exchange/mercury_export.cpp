#include "gateway/exchange/mercury_export.hpp"

#include <set>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/columns.hpp"
#include "gateway/exchange/interval_set.hpp"
#include "gateway/exchange/numbers.hpp"
#include "gateway/exchange/stamps.hpp"

namespace metergate::exchange {
namespace {

// Columns go by their place after P+, because a page saved again may have lost its Cyrillic.
constexpr std::size_t kTimeAfterPower = 4;
constexpr std::size_t kDateAfterPower = 5;
constexpr std::size_t kPeriodAfterPower = 6;
constexpr std::size_t kRemarkAfterPower = 7;
constexpr std::size_t kUtcAfterPower = 8;

struct ExportHeader {
  std::size_t row;
  std::size_t power;
};

std::optional<ExportHeader> find_export_header(const Sheet& sheet) {
  for (std::size_t row = 0; row < std::min(sheet.rows(), kMostTitleRows); ++row) {
    for (std::size_t power = 0; power + kPeriodAfterPower < sheet.width(row); ++power) {
      const auto names = [&](std::size_t offset) { return Words(sheet.cell(row, power + offset)); };
      if (channel_in(names(0)) == Channel::kActiveImport &&
          channel_in(names(3)) == Channel::kReactiveExport &&
          (names(kUtcAfterPower).has({"utc"}) || names(kPeriodAfterPower).has({"период"}))) {
        return ExportHeader{row, power};
      }
    }
  }
  return std::nullopt;
}

// A title ends "серийный номер - 23456789)".
std::string serial_in_titles(const Sheet& sheet, std::size_t header_row) {
  for (std::size_t row = 0; row < header_row; ++row) {
    const std::string text = sheet.row_text(row);
    if (!text.ends_with(')')) continue;
    const auto from = text.find_last_not_of("0123456789", text.size() - 2) + 1;
    if (from < text.size() && text.size() - from > 6)
      return text.substr(from, text.size() - from - 1);
  }
  return {};
}

// "30", or "30+30" where two slots were joined.
std::optional<std::chrono::minutes> period_length(std::string_view text) {
  int total = 0;
  while (!text.empty() && total <= 60) {
    const std::string_view part = text.substr(0, text.find('+'));
    total += parse_count(trim(part)).value_or(61);
    text.remove_prefix(std::min(text.size(), part.size() + 1));
  }
  return total >= 1 && total <= 60 ? std::optional(std::chrono::minutes(total)) : std::nullopt;
}

class ExportRows {
 public:
  ExportRows(const Sheet& sheet, const ReadOptions& options)
      : sheet_(sheet),
        options_(options),
        header_(find_export_header(sheet).value()),
        numbers_(sheet, options.decimal),
        stamps_(sheet, options.dates),
        values_(sheet.file()) {}

  MeterFile read() {
    MeterFile file{.format = FileFormat::kMercury, .serial = serial_in_titles(sheet_, header_.row)};
    for (std::size_t row = header_.row + 1; row < sheet_.rows(); ++row) {
      stamps_.survey(cell(row, kDateAfterPower));
      for (std::size_t i = 0; i < kChannels.size(); ++i) numbers_.survey(cell(row, i));
    }
    std::vector<int> remarks;
    for (std::size_t row = header_.row + 1; row < sheet_.rows(); ++row) {
      const std::string_view time = cell(row, kTimeAfterPower);
      if (time == cell(header_.row, kTimeAfterPower) ||
          is_total_label(sheet_.cell(row, sheet_.first_filled(row))) ||
          (time.empty() && !parse_number(cell(row, 0), 0))) {
        continue;
      }
      read_row(row);
      if (!says_no_value(cell(row, kRemarkAfterPower))) remarks.push_back(sheet_.line(row));
    }
    values_.move_to(file, false);
    if (!remarks.empty()) {
      file.notes.push_back(fmt::format("{} row(s) have a remark, the first at line {}; check them.",
                                       remarks.size(), remarks.front()));
    }
    return file;
  }

 private:
  std::string_view cell(std::size_t row, std::size_t offset) const {
    return sheet_.cell(row, header_.power + offset);
  }

  // A day's last row says 00:00 with that day's own date. The "UTC" column, which holds local
  // time, tells if a file does otherwise.
  LocalTime end_of(std::size_t row) const {
    const auto time = stamps_.read(row, header_.power + kTimeAfterPower);
    const auto day = stamps_.read(row, header_.power + kDateAfterPower);
    if (!time || !time->clock || !day || !day->date) {
      sheet_.fail(
          row, fmt::format("{} {} is not a time and a date", in_quotes(cell(row, kTimeAfterPower)),
                           in_quotes(cell(row, kDateAfterPower))));
    }
    const LocalTime end = *day->date + *time->clock;
    const auto stated = parse_number(cell(row, kUtcAfterPower), -3);
    return *time->clock == 0s && stated != end.time_since_epoch().count() ? end + 24h : end;
  }

  void read_row(std::size_t row) {
    const auto length = period_length(cell(row, kPeriodAfterPower));
    if (!length) {
      sheet_.fail(row,
                  fmt::format("the period {} is not 1 to 60 minutes; export hours or half-hours",
                              in_quotes(cell(row, kPeriodAfterPower))));
    }
    const LocalTime start = end_of(row) - *length;
    const auto found = options_.zone.instants(start);
    if (found.empty()) {
      sheet_.fail(row, fmt::format("{} skips this time; give --timezone", options_.zone.name()));
    }
    const bool again = found.size() > 1 && !repeated_.insert(start).second;
    for (std::size_t i = 0; i < kChannels.size(); ++i) {
      const auto power = numbers_.read(row, header_.power + i, decimals_);
      if (!power) continue;
      values_.add({again ? found[1] : found[0], *length, mul_div(*power, length->count(), 60),
                   sheet_.line(row), kChannels[i]});
    }
  }

  const Sheet& sheet_;
  const ReadOptions& options_;
  ExportHeader header_;
  int decimals_ = power_unit(Words(cell(header_.row, 0))).value_or(9);
  NumberReader numbers_;
  StampReader stamps_;
  IntervalSet values_;
  std::set<LocalTime> repeated_;
};

}  // namespace

bool is_mercury_export(const Sheet& sheet) { return find_export_header(sheet).has_value(); }

MeterFile read_mercury_export(const Sheet& sheet, const ReadOptions& options) {
  return ExportRows(sheet, options).read();
}

}  // namespace metergate::exchange
