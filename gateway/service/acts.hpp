#pragma once

#include "gateway/service/ledger.hpp"

// Entering and withdrawing acts. Both throw InputError, and leave the hours to be published.
namespace metergate::service {

std::int64_t add_act(Ledger& ledger, const PointState& point, const metering::Act& act,
                     const store::Signature& signature);

// Returns the act's point.
const PointState& withdraw_act(Ledger& ledger, std::int64_t id, const store::Signature& signature);

}  // namespace metergate::service
