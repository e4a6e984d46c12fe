#pragma once

#include "gateway/service/ledger.hpp"

namespace metergate::service {

// Brings the store into line with the configuration: dates a changed ratio, and marks as stale the
// points whose terms changed. Throws InputError for a change that would wipe out measured hours.
void adopt_configuration(Ledger& ledger);

}  // namespace metergate::service
