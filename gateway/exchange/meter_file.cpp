#include "gateway/exchange/meter_file.hpp"

#include "gateway/exchange/interval_set.hpp"
#include "gateway/exchange/matrix.hpp"
#include "gateway/exchange/mercury_export.hpp"
#include "gateway/exchange/row_tables.hpp"
#include "gateway/exchange/table_file.hpp"
#include "gateway/exchange/xml80020_reader.hpp"

namespace metergate::exchange {
namespace {

MeterFile read_matrices(const Sheet& sheet, const ReadOptions& options) {
  MeterFile file{.format = FileFormat::kMatrix};
  const std::vector<Matrix> matrices = find_matrices(sheet, options, file.notes);
  const NumberReader numbers = survey_cells(sheet, matrices, options);
  IntervalSet values(sheet.file());
  // A table with no title of its own continues the one above, as on a new page.
  Channel channel = Channel::kActiveImport;
  int decimals = 9;
  bool mean_power = false;
  for (const Matrix& matrix : matrices) {
    const Words title(matrix.title);
    channel = options.channel.value_or(channel_in_title(title).value_or(channel));
    decimals = energy_unit(title).value_or(decimals);
    const bool names_kw = power_unit(title) == 9 && !title.has({"max*", "максим*"});
    mean_power = !energy_unit(title) && (mean_power || names_kw);
    for (const MatrixCell& cell : matrix.cells) {
      const MicroWh value = *numbers.read(cell.row, cell.column, decimals);
      values.add({cell.start, matrix.length,
                  mean_power ? mul_div(value, matrix.length.count(), 60) : value,
                  sheet.line(cell.row), channel});
    }
  }
  const bool exported = !matrices.empty() && matrices.front().exported;
  values.move_to(file, exported);
  if (channel != Channel::kActiveImport) {
    file.notes.push_back("Values are read as " + std::string(kChannelNames(channel)) + ".");
  }
  if (decimals != 9) file.notes.emplace_back("Values are read in the title's unit, not in kWh.");
  if (mean_power && matrices.back().length != 1h) {
    file.notes.emplace_back("The title names kW, so values are read as the mean power.");
  }
  if (exported) {
    file.notes.emplace_back(
        "This is an exported table: its values are primary, and hours that were not measured are "
        "left out.");
  }
  return file;
}

MeterFile read_opened(OpenedFile opened, const ReadOptions& options) {
  if (!opened.xml.empty()) return read_80020(std::move(opened.xml), opened.name, options);
  const Sheet& sheet = opened.table(
      [](const Sheet& it) {
        return find_header(it, false) || is_mercury_export(it) || has_matrix(it);
      },
      "the header should be start,kwh or time,register_kwh, or a date and 24 hours");
  if (is_mercury_export(sheet)) return read_mercury_export(sheet, options);
  if (has_matrix(sheet)) return read_matrices(sheet, options);
  return read_row_table(sheet, *find_header(sheet, false), options);
}

}  // namespace

MeterFile read_meter_file(std::string bytes, const std::string& name, const ReadOptions& options) {
  MeterFile file = read_opened(open_file(std::move(bytes), name, options), options);
  if (file.intervals.empty() && file.registers.empty()) {
    file.notes.emplace_back("The file has no values.");
  }
  return file;
}

}  // namespace metergate::exchange
