#pragma once

#include <optional>
#include <span>

#include "gateway/billing/input.hpp"
#include "gateway/billing/report.hpp"

namespace metergate::billing {

// Volumes, and with prices the cost. What is lacking is named in the report's `missing`.
// Throws InputError if the prices are another month's, or the zones of the day are unknown.
Report settle(const SettlementInput& input);

// These two say what else to fetch for a point once its month's hours and acts are in place.

// The month for `donor`, if the point's month is to be scaled to one.
std::optional<Month> donor_month_needed(const PointInput& point, Month period,
                                        const TimeZone& zone);

// The hours that an act of unmetered use covers, for `already_billed`.
HourRange unmetered_hours(const metering::Act& act, const PointInput& point,
                          const ContractTerms& terms, const TimeZone& zone);

}  // namespace metergate::billing
