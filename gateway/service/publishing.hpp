#pragma once

#include "gateway/service/ledger.hpp"

// Keeps the stored hours equal to what the rules derive, and queues what changed.
namespace metergate::service {

// Brings the point up to date. Returns how many hours, of all channels, got a new revision.
std::size_t publish(Ledger& ledger, PointState& point);
// The points that the meter bills or controls.
std::size_t publish_meter(Ledger& ledger, std::string_view meter);
std::size_t publish_all(Ledger& ledger);

// Hours that should never have been published become missing, so that the centre drops them too.
void retract(Ledger& ledger, const PointState& point, HourRange hours, const std::string& cause);

}  // namespace metergate::service
