#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "gateway/exchange/numbers.hpp"
#include "gateway/exchange/read_options.hpp"
#include "gateway/exchange/sheet.hpp"

// Tables with a day in each row and its 24 hours, or 48 half-hours, across.
namespace metergate::exchange {

// The last column of our own tables: the hours that were not measured, as "02:00-05:00".
inline constexpr std::string_view kFilledHeader = "not_measured";
inline constexpr std::string_view kFilledHeaderRussian = "Не измерено";

struct MatrixCell {
  Instant start;
  std::uint32_t row;
  std::uint32_t column;
};

struct Matrix {
  std::string title;  // the text above it
  std::chrono::minutes length{60};
  bool exported = false;          // it is our own, so its values are primary
  std::vector<MatrixCell> cells;  // without the empty ones and those not measured
};

bool has_matrix(const Sheet& sheet);

// A sheet may hold several, one below another. Throws InputError.
std::vector<Matrix> find_matrices(const Sheet& sheet, const ReadOptions& options,
                                  std::vector<std::string>& notes);

NumberReader survey_cells(const Sheet& sheet, const std::vector<Matrix>& matrices,
                          const ReadOptions& options);

}  // namespace metergate::exchange
