#pragma once

#include "gateway/service/derivation.hpp"

namespace metergate::service {

// Raises events for what the point's newly published `hours` show.
void check_hours(Ledger& ledger, const PointState& point, Derivation& derivation, HourRange hours);

}  // namespace metergate::service
