#pragma once

#include <optional>

#include "gateway/billing/period.hpp"

// The steps of the settlement that apply to each point.
namespace metergate::billing {

struct SettledPoint {
  PointReport report;
  Hourly hours;  // of use only if the report has a volume
};

// A channel by the period's hours: null where the profile has no value or is out of service.
std::vector<const metering::HourValue*> place_hours(const Period& period, HourRange in_service,
                                                    std::span<const metering::HourValue> values);

// Whether an act or an expiry bears on the hour.
bool is_under_act(const metering::HourValue& hour);

// The register difference, unless an act bars it.
std::optional<Wh> usable_register_difference(const PointInput& point);

// The factor of 1.5, in an hour that is marked for it.
Wh with_penalty(Wh energy, metering::Marks marks);

// The profile brought to the register difference or the donor month: what the meter accounts for.
SettledPoint metered_hours(const Period& period, const PointInput& point, Report& report);

// That, then the true-up, the factor of 1.5 and losses.
SettledPoint settle_point(const Period& period, const PointInput& point, Report& report);

}  // namespace metergate::billing
