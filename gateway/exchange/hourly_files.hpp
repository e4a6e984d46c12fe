#pragma once

#include <map>
#include <optional>
#include <string>

#include "gateway/billing/prices.hpp"
#include "gateway/exchange/read_options.hpp"

// The files that a price list names: CSV or XLSX, in rows or day by hour. All throw InputError.
namespace metergate::exchange {

// By the voltage level that each table's title names; under no level if it names none.
using HourlyRates = std::map<std::optional<billing::VoltageLevel>, std::map<Hour, billing::Price>>;
HourlyRates read_hourly_rates(std::string bytes, const std::string& name,
                              const ReadOptions& options);

std::map<Hour, Wh> read_plan(std::string bytes, const std::string& name,
                             const ReadOptions& options);

// Rows of a date and an hour numbered 1 to 24.
std::map<Date, int> read_capacity_hours(std::string bytes, const std::string& name,
                                        const ReadOptions& options);

}  // namespace metergate::exchange
