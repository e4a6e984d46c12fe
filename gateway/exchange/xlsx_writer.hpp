#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "gateway/base/time.hpp"

namespace metergate::exchange {

// The first three hold text, which is never a formula. The rest hold a decimal number.
enum class CellStyle : std::uint8_t { kText, kTitle, kHeader, kDate, kNumber, kShaded, kTotal };

struct XlsxCell {
  std::string value;
  CellStyle style = CellStyle::kText;
};

XlsxCell date_cell(Date date);

struct XlsxSheet {
  std::string name;
  std::vector<std::vector<XlsxCell>> rows;
  std::vector<int> widths;  // in characters
  int frozen_rows = 1;      // they and the first column stay in view
};

// A workbook of one sheet, which prints one page wide.
std::string write_xlsx(const XlsxSheet& sheet);

}  // namespace metergate::exchange
