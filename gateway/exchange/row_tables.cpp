#include "gateway/exchange/row_tables.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/timeline.hpp"

namespace metergate::exchange {
namespace {

void note_unread(const Sheet& sheet, const Columns& columns, MeterFile& file) {
  std::vector<std::string> names;
  names.reserve(columns.unknown.size());
  for (const std::size_t index : columns.unknown) {
    names.push_back(in_quotes(sheet.cell(columns.header_row, index)));
  }
  if (!names.empty()) file.notes.push_back("Columns not read: " + join(names) + ".");
}

// A table of readings often shows the consumption too, and one of energy the mean power.
void keep_best_columns(Columns& columns) {
  const auto rank = [](const ValueColumn& column) {
    return column.is_register ? 0 : 1 + static_cast<int>(column.mean_power);
  };
  const int best = rank(std::ranges::min(columns.values, {}, rank));
  for (const ValueColumn& column : columns.values) {
    if (rank(column) != best) columns.unknown.push_back(column.index);
  }
  std::erase_if(columns.values, [&](const ValueColumn& column) { return rank(column) != best; });
}

void assign_channels(const Sheet& sheet, Columns& columns, const ReadOptions& options) {
  std::map<std::pair<Channel, std::string>, std::size_t> taken;
  for (ValueColumn& column : columns.values) {
    if (options.channel && columns.values.size() == 1) column.channel = options.channel;
    if (!column.channel) column.channel = Channel::kActiveImport;
    if (!column.is_register) column.zone.clear();
    const auto [other, fresh] = taken.insert({{*column.channel, column.zone}, column.index});
    if (fresh) continue;
    sheet.fail(columns.header_row,
               fmt::format("columns {} and {} both seem to hold {}; keep one of them",
                           in_quotes(sheet.cell(columns.header_row, other->second)),
                           in_quotes(sheet.cell(columns.header_row, column.index)),
                           kChannelNames(*column.channel)));
  }
}

std::optional<MicroWh> read_energy(const Sheet& sheet, const NumberReader& numbers, std::size_t row,
                                   const ValueColumn& column) {
  const auto value = numbers.read(row, column.index, column.decimals);
  if (value && *value < 0) {
    sheet.fail(row, fmt::format("{} is negative; energy given out goes in a column of its own, "
                                "export_kwh, and an unknown value stays empty",
                                in_quotes(sheet.cell(row, column.index))));
  }
  return value;
}

// Adds a row's value to those of earlier rows with the same time.
void merge_value(const Sheet& sheet, std::size_t row, int earlier_line,
                 std::optional<MicroWh>& kept, MicroWh value) {
  if (kept && *kept != value) {
    sheet.fail(row, fmt::format("the time of line {} again, with {} in place of {}; keep one",
                                earlier_line, format_shown_kwh(value), format_shown_kwh(*kept)));
  }
  kept = value;
}

// The `profile` command's own output is on the primary side, and only part of it was measured.
bool was_filled(const Sheet& sheet, const Columns& columns, std::size_t row) {
  if (!columns.quality) return false;
  const std::string_view word = sheet.cell(row, *columns.quality);
  const auto quality = metering::kQualityNames.parse(trim(Words(word).folded()));
  if (!quality) {
    sheet.fail(row, fmt::format("quality cannot be {}; {}, or remove the column", in_quotes(word),
                                suggest(word, metering::kQualityNames.all())));
  }
  return quality != metering::Quality::kMeasured;
}

void read_interval_rows(const Sheet& sheet, const Columns& columns, const ReadOptions& options,
                        MeterFile& file) {
  const Timeline timeline = find_intervals(sheet, columns, options, file.notes);
  const NumberReader numbers = survey_values(sheet, columns, options);
  file.intervals.reserve(timeline.rows.size());
  file.interval_lines.reserve(timeline.rows.size());
  std::size_t filled = 0;
  for (const auto& [start, row] : timeline.rows) {
    check_row_width(sheet, columns, row);
    if (was_filled(sheet, columns, row)) {
      ++filled;
      continue;
    }
    for (const ValueColumn& column : columns.values) {
      auto value = read_energy(sheet, numbers, row, column);
      if (!value) continue;
      if (column.mean_power) value = mul_div(*value, timeline.length.count(), 60);
      if (file.intervals.empty() || file.intervals.back().start != start) {
        file.intervals.push_back(
            {.start = start, .length = timeline.length, .primary = columns.quality.has_value()});
        file.interval_lines.push_back(sheet.line(row));
      }
      merge_value(sheet, row, file.interval_lines.back(),
                  file.intervals.back().energy[*column.channel], *value);
    }
  }
  if (columns.values.front().mean_power && timeline.length != 1h) {
    file.notes.emplace_back("The header names power, so values are read as the mean power.");
  }
  if (columns.quality) {
    file.notes.push_back(fmt::format(
        "This is an exported profile: its values are primary, and {} hour(s) that were not "
        "measured are left out.",
        filled));
  }
}

// By custom T2 is the night, and T1 the day or, where there is a T3, the peak.
void name_tariffs(MeterFile& file) {
  std::set<std::string> zones;
  for (const auto& reading : file.registers) zones.insert(reading.zone);
  if (!zones.contains("t1") || !zones.contains("t2")) return;
  const bool three = zones.contains("t3");
  const std::map<std::string, std::string> names{
      {"t1", three ? "peak" : "day"}, {"t2", "night"}, {"t3", "half_peak"}};
  if (std::ranges::any_of(names, [&](const auto& name) { return zones.contains(name.second); })) {
    return;
  }
  std::map<std::pair<Instant, std::string>, std::pair<metering::RegisterReading, int>> sorted;
  for (std::size_t i = 0; i < file.registers.size(); ++i) {
    auto& reading = file.registers[i];
    if (names.contains(reading.zone)) reading.zone = names.at(reading.zone);
    sorted[{reading.time, reading.zone}] = {reading, file.register_lines[i]};
  }
  std::size_t i = 0;
  for (auto& entry : sorted) {
    std::tie(file.registers[i], file.register_lines[i]) = std::move(entry.second);
    ++i;
  }
  file.notes.emplace_back(three ? "T1 is read as peak, T2 as night and T3 as half_peak."
                                : "T1 is read as day and T2 as night.");
}

// The reading of that time and zone, added in order if it is new. Times arrive in order.
std::size_t place_of_reading(MeterFile& file, Instant time, const std::string& zone, int line) {
  auto& readings = file.registers;
  std::size_t at = readings.size();
  while (at > 0 && readings[at - 1].time == time && readings[at - 1].zone >= zone) --at;
  if (at == readings.size() || readings[at].zone != zone) {
    const auto offset = static_cast<std::ptrdiff_t>(at);
    readings.insert(readings.begin() + offset, {.time = time, .zone = zone});
    file.register_lines.insert(file.register_lines.begin() + offset, line);
  }
  return at;
}

void read_register_rows(const Sheet& sheet, const Columns& columns, const ReadOptions& options,
                        MeterFile& file) {
  constexpr std::size_t kMostZones = 16;
  file.format = FileFormat::kRegisters;
  const Timeline timeline = find_moments(sheet, columns, options, file.notes);
  const NumberReader numbers = survey_values(sheet, columns, options);
  std::set<std::string> zones;
  for (const auto& [time, row] : timeline.rows) {
    check_row_width(sheet, columns, row);
    for (const ValueColumn& column : columns.values) {
      const auto value = read_energy(sheet, numbers, row, column);
      if (!value) continue;
      const auto zone = columns.zone ? zone_name(sheet.cell(row, *columns.zone)) : column.zone;
      zones.insert(zone);
      if (zones.size() > kMostZones) sheet.fail(row, fmt::format("more than {} zones", kMostZones));
      const std::size_t at = place_of_reading(file, time, zone, sheet.line(row));
      merge_value(sheet, row, file.register_lines[at], file.registers[at].energy[*column.channel],
                  *value);
    }
  }
  name_tariffs(file);
}

}  // namespace

NumberReader survey_values(const Sheet& sheet, const Columns& columns, const ReadOptions& options) {
  NumberReader numbers(sheet, options.decimal);
  for (std::size_t row = columns.header_row + 1; row < sheet.rows(); ++row) {
    for (const ValueColumn& column : columns.values) numbers.survey(sheet.cell(row, column.index));
  }
  return numbers;
}

void check_row_width(const Sheet& sheet, const Columns& columns, std::size_t row) {
  const std::size_t expected = sheet.width(columns.header_row);
  if (sheet.separator() != ',' || sheet.width(row) <= expected) return;
  sheet.fail(row, fmt::format("{} cells, but the header has {}; a number with a decimal comma "
                              "needs quotes, or semicolons between the cells",
                              sheet.width(row), expected));
}

MeterFile read_row_table(const Sheet& sheet, Columns columns, const ReadOptions& options) {
  MeterFile file;
  keep_best_columns(columns);
  assign_channels(sheet, columns, options);
  if (columns.values.front().is_register) {
    read_register_rows(sheet, columns, options, file);
  } else {
    read_interval_rows(sheet, columns, options, file);
  }
  note_unread(sheet, columns, file);
  return file;
}

}  // namespace metergate::exchange
