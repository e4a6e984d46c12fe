#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "gateway/base/time.hpp"
#include "gateway/base/units.hpp"
#include "gateway/metering/hour.hpp"

// A month with a day in each row and its hours across, as suppliers ask for it.
namespace metergate::exchange {

struct DayRow {
  Date date;
  std::array<std::optional<Wh>, 24> hours;  // where clocks go back, two hours share a cell
  std::array<bool, 24> not_measured{};
  std::optional<Wh> total;  // nothing if an hour is missing

  std::string not_measured_text() const;  // "02:00-05:00 10:00-11:00"
};

struct DayTable {
  std::string subject;  // the point or the contract
  Month month;
  Channel channel = Channel::kActiveImport;
  std::string zone;
  std::vector<DayRow> days;

  std::optional<Wh> total() const;
};

// An hour that is not listed lies outside the point's service: it is empty, but not missing.
DayTable make_day_table(std::string subject, Month month, Channel channel, const TimeZone& zone,
                        std::span<const metering::HourValue> hours);

// With `russian`: as Russian Excel opens it, with a byte-order mark, semicolons and decimal commas.
std::string day_table_csv(const DayTable& table, bool russian = false);

// In Russian, with the hours that were not measured shaded.
std::string day_table_xlsx(const DayTable& table);

}  // namespace metergate::exchange
