#pragma once

#include <string>

#include "gateway/service/ledger.hpp"

// Takes in what the buses report.
namespace metergate::service {

// `boot` names this boot, for polls that cannot be dated yet.
void take_observation(Ledger& ledger, const acquisition::Observation& observation,
                      const std::string& boot);

// The clock is trusted now: dates the polls of this boot that were waiting for it.
void date_waiting_polls(Ledger& ledger, const std::string& boot);

// Stores what is only in memory.
void keep_latest_polls(Ledger& ledger);

// What the meter's catch-up should read, and what it has tried before.
acquisition::History history_wanted(Ledger& ledger, const MeterState& meter);

}  // namespace metergate::service
