#pragma once

#include "gateway/service/ledger.hpp"

namespace metergate::service {

// While the store is at its limit, removes the oldest month of one point that may go. Returns
// whether it did, and so whether to call again.
bool prune_step(Ledger& ledger);

}  // namespace metergate::service
