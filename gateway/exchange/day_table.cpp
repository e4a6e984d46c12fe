#include "gateway/exchange/day_table.hpp"

#include <fmt/core.h>

#include "gateway/exchange/csv.hpp"
#include "gateway/exchange/matrix.hpp"
#include "gateway/exchange/russian.hpp"
#include "gateway/exchange/xlsx_writer.hpp"

namespace metergate::exchange {
namespace {

constexpr std::array<std::string_view, 4> kChannelTitles{
    "активная энергия, приём, кВт·ч", "активная энергия, отдача, кВт·ч",
    "реактивная энергия, приём, квар·ч", "реактивная энергия, отдача, квар·ч"};

std::string hours_label(std::size_t from, std::size_t to) {
  return fmt::format("{:02}:00-{:02}:00", from, to);
}

std::vector<std::string> day_table_header(const DayTable& table, bool russian) {
  std::vector<std::string> header{russian ? "Дата" : "date"};
  // The corner names any other channel, so that the table is not read back as active import.
  if (table.channel != Channel::kActiveImport) {
    header[0] += fmt::format(" ({})", kChannelNames(table.channel));
  }
  for (std::size_t hour = 0; hour < 24; ++hour) header.push_back(hours_label(hour, hour + 1));
  header.emplace_back(russian ? "За сутки" : "total");
  header.emplace_back(russian ? kFilledHeaderRussian : kFilledHeader);
  return header;
}

XlsxCell energy_cell(std::optional<Wh> energy, CellStyle style) {
  return {energy ? format_kwh(*energy) : "", style};
}

}  // namespace

std::string DayRow::not_measured_text() const {
  std::vector<std::string> runs;
  for (std::size_t hour = 0; hour < not_measured.size(); ++hour) {
    const std::size_t from = hour;
    while (hour < not_measured.size() && not_measured[hour]) ++hour;
    if (hour > from) runs.push_back(hours_label(from, hour));
  }
  return join(runs, " ");
}

std::optional<Wh> DayTable::total() const {
  Wh sum = 0;
  for (const DayRow& day : days) {
    if (day.total) {
      sum += *day.total;
    } else if (!day.not_measured_text().empty()) {
      return std::nullopt;
    }
  }
  return sum;
}

DayTable make_day_table(std::string subject, Month month, Channel channel, const TimeZone& zone,
                        std::span<const metering::HourValue> hours) {
  DayTable table{std::move(subject), month, channel, zone.name()};
  for (Date day = first_day(month); day <= last_day(month); ++day) table.days.push_back({day});
  const HourRange range = zone.hours_of(month);
  const auto row_of = [&](Hour hour) -> DayRow& {
    return table.days.at(static_cast<std::size_t>((zone.date(hour) - first_day(month)).count()));
  };
  for (const metering::HourValue& hour : hours) {
    if (!range.contains(hour.start) || !hour.energy) continue;
    DayRow& row = row_of(hour.start);
    const auto column = static_cast<std::size_t>(zone.hour_of_day(hour.start));
    row.hours.at(column) = row.hours.at(column).value_or(0) + *hour.energy;
    row.total = row.total.value_or(0) + *hour.energy;
    if (hour.quality != metering::Quality::kMeasured) row.not_measured.at(column) = true;
  }
  for (const metering::HourValue& hour : hours) {
    if (!range.contains(hour.start) || hour.energy) continue;
    DayRow& row = row_of(hour.start);
    const auto column = static_cast<std::size_t>(zone.hour_of_day(hour.start));
    row.hours.at(column).reset();
    row.total.reset();
    row.not_measured.at(column) = true;
  }
  return table;
}

std::string day_table_csv(const DayTable& table, bool russian) {
  const char separator = russian ? ';' : ',';
  const auto number = [&](std::optional<Wh> energy) -> std::string {
    if (!energy) return {};
    return russian ? russian_number(format_kwh(*energy), false) : format_kwh(*energy);
  };
  std::string text =
      (russian ? "\uFEFF" : "") + csv_row(day_table_header(table, russian), separator);
  for (const DayRow& day : table.days) {
    std::vector<std::string> cells{russian ? russian_date(day.date) : format_date(day.date)};
    for (const auto& energy : day.hours) cells.push_back(number(energy));
    cells.push_back(number(day.total));
    cells.push_back(day.not_measured_text());
    text += csv_row(cells, separator);
  }
  return text;
}

std::string day_table_xlsx(const DayTable& table) {
  XlsxSheet sheet{.name = format_month(table.month), .frozen_rows = 4};
  sheet.rows.push_back(
      {{fmt::format("Почасовые объёмы за {}: {}", russian_month(table.month), table.subject),
        CellStyle::kTitle}});
  sheet.rows.push_back(
      {{fmt::format("Величина: {}. Часовой пояс: {}. Цветом выделены часы, "
                    "которые не были измерены прибором учёта.",
                    kChannelTitles.at(static_cast<std::size_t>(table.channel)), table.zone)}});
  sheet.rows.emplace_back();
  sheet.rows.emplace_back();
  for (std::string& label : day_table_header({}, true)) {
    sheet.rows.back().push_back({std::move(label), CellStyle::kHeader});
  }
  for (const DayRow& day : table.days) {
    std::vector<XlsxCell> cells{date_cell(day.date)};
    for (std::size_t hour = 0; hour < day.hours.size(); ++hour) {
      cells.push_back(energy_cell(
          day.hours[hour], day.not_measured[hour] ? CellStyle::kShaded : CellStyle::kNumber));
    }
    cells.push_back(energy_cell(day.total, CellStyle::kTotal));
    cells.push_back({day.not_measured_text()});
    sheet.rows.push_back(std::move(cells));
  }
  sheet.rows.emplace_back(25);
  sheet.rows.back().front() = {"Итого", CellStyle::kHeader};
  sheet.rows.back().push_back(energy_cell(table.total(), CellStyle::kTotal));
  sheet.widths.assign(25, 12);
  sheet.widths.insert(sheet.widths.end(), {16, 26});
  return write_xlsx(sheet);
}

}  // namespace metergate::exchange
