#pragma once

#include "gateway/service/ledger.hpp"

// Verification dates and service life.
namespace metergate::service {

// Records lapses as they begin and end, and warns ahead of them.
void watch_expiries(Ledger& ledger);

metering::Lapses lapses_of(const Ledger& ledger, const MeterState& meter);

}  // namespace metergate::service
