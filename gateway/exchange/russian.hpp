#pragma once

#include <string>

#include "gateway/base/time.hpp"

// Dates and numbers as Russian documents write them.
namespace metergate::exchange {

std::string russian_date(Date date);     // 02.03.2026
std::string russian_month(Month month);  // март 2026 г.

// "-1234.5" gives "-1 234,5", with a no-break space if `grouped`.
std::string russian_number(std::string decimal, bool grouped);

}  // namespace metergate::exchange
