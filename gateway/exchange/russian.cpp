#include "gateway/exchange/russian.hpp"

#include <fmt/core.h>

#include <array>

namespace metergate::exchange {

std::string russian_date(Date date) {
  const std::chrono::year_month_day parts(date);
  return fmt::format("{:02}.{:02}.{}", unsigned(parts.day()), unsigned(parts.month()),
                     int(parts.year()));
}

std::string russian_month(Month month) {
  constexpr std::array<std::string_view, 12> kNames{"январь",   "февраль", "март",   "апрель",
                                                    "май",      "июнь",    "июль",   "август",
                                                    "сентябрь", "октябрь", "ноябрь", "декабрь"};
  return fmt::format("{} {} г.", kNames.at(unsigned(month.month()) - 1), int(month.year()));
}

std::string russian_number(std::string decimal, bool grouped) {
  std::size_t end = std::min(decimal.find('.'), decimal.size());
  if (end < decimal.size()) decimal[end] = ',';
  const std::size_t sign = decimal.starts_with('-') ? 1 : 0;
  for (; grouped && end > sign + 3; end -= 3) decimal.insert(end - 3, "\u00A0");
  return decimal;
}

}  // namespace metergate::exchange
