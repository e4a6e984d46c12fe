#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gateway/billing/input.hpp"
#include "gateway/service/ledger.hpp"

// One point's month, read from the store in the form that the billing takes.
namespace metergate::service {

// The point's terms and acts, without its hours.
billing::PointInput outline_of(Ledger& ledger, const std::string& point);

// Adds the month's hours, readings and donor as they are now.
billing::PointInput with_month(Ledger& ledger, billing::PointInput outline, Month period);

// Nothing unless both ends of the hours were read on one register.
std::optional<Wh> register_difference(Ledger& ledger, const PointState& point, HourRange hours);

// Every hour of the range, with those that are not published as missing.
std::vector<metering::HourValue> hour_values(Ledger& ledger, PointState& point, Channel channel,
                                             HourRange hours);

// Whether some of the hours in service have not ended, or still wait for the meter.
bool awaits_hours(Ledger& ledger, PointState& point, HourRange hours);

}  // namespace metergate::service
