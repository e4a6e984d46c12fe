#pragma once

#include "gateway/service/ledger.hpp"

namespace metergate::service {

// Looks for faults of the measuring complex in the meter's latest poll.
void check_poll(Ledger& ledger, MeterState& meter);

}  // namespace metergate::service
