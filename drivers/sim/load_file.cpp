#include <algorithm>
#include <map>
#include <memory>
#include <sstream>

#include "drivers/sim/load.hpp"
#include "gateway/base/encoding.hpp"
#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"

namespace metergate::sim {
namespace {

constexpr MicroWh kLargestRow = Load::kLargest * kMicroWhPerWh;
constexpr std::size_t kMostRows = 2'000'000;

// The rows of a file, each with the energy of all before it.
struct Recording {
  std::vector<Time> starts;
  std::vector<MicroWh> before{0};  // and the total at the end
  Duration step = 1h;

  MicroWh integral(Time time) const {
    const auto begun = static_cast<std::size_t>(
        std::upper_bound(starts.begin(), starts.end(), time) - starts.begin());
    if (begun == 0) return 0;
    const Duration into = std::min(time - starts[begun - 1], step);
    return before[begun - 1] +
           mul_div(before[begun] - before[begun - 1], into.count(), step.count());
  }
};

std::vector<std::string> cells_of(const std::string& line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (letter == separator && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += letter;
    }
  }
  for (auto& cell : cells) cell = std::string(trim(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

struct Header {
  char separator = ',';
  std::size_t columns = 0;
  std::size_t start = 0;
  std::size_t kwh = 0;
};

std::optional<Header> header_in(std::string line) {
  for (char& letter : line) {
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  for (const char separator : {',', ';', '\t'}) {
    const auto cells = cells_of(line, separator);
    const auto column = [&](std::string_view name) {
      return static_cast<std::size_t>(std::ranges::find(cells, name) - cells.begin());
    };
    const Header header{separator, cells.size(), column("start"), column("kwh")};
    if (std::max(header.start, header.kwh) < header.columns) return header;
  }
  return std::nullopt;
}

MicroWh row_energy(std::string text, char separator) {
  if (text.empty()) return 0;
  if (separator != ',') std::replace(text.begin(), text.end(), ',', '.');
  const auto energy = parse_decimal(text, 9);
  if (!energy || *energy < 0 || *energy > kLargestRow) {
    throw InputError("\"{}\" is not an energy of 0 to {} kWh, such as 12.5", text,
                     kLargestRow / kMicroWhPerKwh);
  }
  return *energy;
}

void add_row(std::map<Time, MicroWh>& rows, const std::string& line, const Header& header,
             const TimeZone& zone) {
  auto cells = cells_of(line, header.separator);
  if (cells.empty()) return;
  if (cells.size() > header.columns) {
    throw InputError("more values than the header has columns; write decimals with a point");
  }
  if (rows.size() == kMostRows) throw InputError("more than {} rows", kMostRows);
  cells.resize(header.columns);
  const MicroWh energy = row_energy(cells[header.kwh], header.separator);
  if (rows.emplace(zone.parse(cells[header.start]), energy).first->second != energy) {
    throw InputError("{} is there twice, with different values", cells[header.start]);
  }
}

std::map<Time, MicroWh> read_rows(const std::filesystem::path& file, const TimeZone& zone) {
  std::string text = decode_text(read_file(file, 64 * kMiB), file.string());
  if (text.find('\n') == std::string::npos) std::replace(text.begin(), text.end(), '\r', '\n');
  std::istringstream lines(text);
  std::map<Time, MicroWh> rows;
  std::optional<Header> header;
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    if (!header) {
      header = header_in(line);
      continue;
    }
    try {
      add_row(rows, line, *header, zone);
    } catch (const InputError& error) {
      throw InputError("{}:{}: {}", file.string(), number, error.what());
    }
  }
  if (rows.empty()) throw InputError("{}: no rows under a header \"start,kwh\"", file.string());
  return rows;
}

}  // namespace

Load Load::from_csv(const std::filesystem::path& file, const TimeZone& zone, bool repeat) {
  const auto recording = std::make_shared<Recording>();
  for (const auto& [start, energy] : read_rows(file, zone)) {
    if (!recording->starts.empty()) {
      recording->step = std::min(recording->step, start - recording->starts.back());
    }
    recording->starts.push_back(start);
    recording->before.push_back(recording->before.back() + energy);
  }
  if (!repeat) return Load([recording](Time time) { return recording->integral(time); });

  const Time first = recording->starts.front();
  const Duration length = recording->starts.back() + recording->step - first;
  const Duration lap = length < 168h ? length : std::chrono::floor<std::chrono::weeks>(length);
  const MicroWh per_lap = recording->integral(first + lap);
  return Load([=](Time time) {
    const std::int64_t laps = floor_div((time - first).count(), lap.count());
    return mul_div(laps, per_lap, 1) + recording->integral(time - laps * lap);
  });
}

}  // namespace metergate::sim
