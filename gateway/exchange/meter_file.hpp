#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "gateway/exchange/read_options.hpp"
#include "gateway/metering/readings.hpp"

namespace metergate::exchange {

enum class FileFormat : std::uint8_t { kIntervals, kRegisters, kMatrix, k80020, k80040, kMercury };
inline constexpr Names<FileFormat, 6> kFileFormatNames{
    {"intervals", "registers", "day-by-hour", "80020", "80040", "mercury-export"}};

// What a file says about one meter. A gap has no element.
struct MeterFile {
  FileFormat format = FileFormat::kIntervals;
  std::vector<metering::Interval> intervals;         // by start; they do not overlap
  std::vector<int> interval_lines;                   // the line or row of each
  std::vector<metering::RegisterReading> registers;  // by time, then zone; each pair once
  std::vector<int> register_lines;
  std::string serial;              // the meter's serial number, if the file states one
  std::vector<std::string> notes;  // what was skipped or assumed, for the user
};

// Tells the format from the content. Throws InputError, which begins "name:line:" where a line
// is at fault.
MeterFile read_meter_file(std::string bytes, const std::string& name, const ReadOptions& options);

}  // namespace metergate::exchange
