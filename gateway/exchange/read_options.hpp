#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "gateway/base/files.hpp"
#include "gateway/base/time.hpp"
#include "gateway/base/units.hpp"

namespace metergate::exchange {

// A file past any of these is refused before it is read further.
inline constexpr std::size_t kMostFileBytes = 64 * kMiB;  // also of a workbook's parts, unpacked
inline constexpr std::size_t kMostRows = 1'100'000;
inline constexpr std::size_t kMostColumns = 1'024;
inline constexpr std::size_t kMostCells = 8'000'000;
inline constexpr int kMostXmlDepth = 32;

enum class TimesAre : std::uint8_t { kStarts, kEnds };
inline constexpr Names<TimesAre, 2> kTimesAreNames{{"start", "end"}};

enum class DateOrder : std::uint8_t { kDayFirst, kMonthFirst };
inline constexpr Names<DateOrder, 2> kDateOrderNames{{"dmy", "mdy"}};

enum class DecimalMark : std::uint8_t { kPoint, kComma };
inline constexpr Names<DecimalMark, 2> kDecimalMarkNames{{"point", "comma"}};

// What a file may leave open. Messages name each by the command-line option beside it.
struct ReadOptions {
  TimeZone zone = TimeZone::moscow();            // --timezone: of times with no offset
  std::string code;                              // --code: the point of an 80020 file
  std::optional<Channel> channel;                // --channel: of a file with one column of values
  std::string sheet;                             // --sheet: of a workbook
  std::optional<std::chrono::minutes> interval;  // --interval: in place of the smallest step
  std::optional<TimesAre> times;                 // --times
  std::optional<DateOrder> dates;                // --dates: of 01/02/2026
  std::optional<DecimalMark> decimal;            // --decimal: of 1,234
  std::optional<Month> month;                    // --month: of a matrix with bare day numbers

  // Called every few thousand rows.
  std::function<void(std::size_t done, std::size_t rows)> progress;
};

}  // namespace metergate::exchange
