#pragma once

#include "gateway/service/ledger.hpp"

// Dated changes of a measuring complex. Both throw InputError, and leave the hours to be published.
namespace metergate::service {

std::int64_t add_replacement(Ledger& ledger, const MeterState& meter,
                             metering::Replacement replacement, const store::Signature& signature);

// Returns the replacement's meter.
const MeterState& withdraw_replacement(Ledger& ledger, std::int64_t id,
                                       const store::Signature& signature);

}  // namespace metergate::service
