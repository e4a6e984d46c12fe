#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "gateway/exchange/columns.hpp"

// Finds the data rows of a table and the moment of each.
namespace metergate::exchange {

struct TimedRow {
  Instant time;
  std::uint32_t row;
};

struct Timeline {
  std::vector<TimedRow> rows;     // by time; rows of one time keep the file's order
  std::chrono::minutes length{};  // of intervals
};

// The moments at which registers were read. Throws InputError.
Timeline find_moments(const Sheet& sheet, const Columns& columns, const ReadOptions& options,
                      std::vector<std::string>& notes);

// The starts of intervals, and their length. Throws InputError.
Timeline find_intervals(const Sheet& sheet, const Columns& columns, const ReadOptions& options,
                        std::vector<std::string>& notes);

}  // namespace metergate::exchange
