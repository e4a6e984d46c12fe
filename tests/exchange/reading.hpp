#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "gateway/exchange/meter_file.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::test {

inline exchange::MeterFile read_bytes(std::string bytes,
                                      const exchange::ReadOptions& options = {}) {
  return exchange::read_meter_file(std::move(bytes), "f.csv", options);
}

inline std::string read_refusal(const std::string& bytes,
                                const exchange::ReadOptions& options = {}) {
  return refusal([&] { read_bytes(bytes, options); });
}

// "2026-03-02T10:00 30 1.500" for each interval, in Moscow time.
inline std::vector<std::string> listed(const exchange::MeterFile& file,
                                       Channel channel = Channel::kActiveImport) {
  std::vector<std::string> lines;
  for (const metering::Interval& interval : file.intervals) {
    if (!interval.energy[channel]) continue;
    lines.push_back(fmt::format("{} {} {}", TimeZone::moscow().format(interval.start).substr(0, 16),
                                interval.length.count(),
                                format_shown_kwh(*interval.energy[channel])));
  }
  return lines;
}

// `first`, then a cell for each of 24 hours.
template <class Cell>
std::string day_line(std::string first, char separator, Cell cell) {
  for (int i = 0; i < 24; ++i) first += separator + fmt::format("{}", cell(i));
  return first + "\n";
}

}  // namespace metergate::test
