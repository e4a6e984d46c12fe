#pragma once

#include <nlohmann/json_fwd.hpp>

#include "gateway/service/ledger.hpp"

// A meter's latest poll as people see it: on the primary side, and without rejected values.
namespace metergate::service {

// From memory, or else as it was last saved. Null before the first poll.
nlohmann::ordered_json latest_poll_json(Ledger& ledger, const MeterState& meter);

void save_latest_poll(Ledger& ledger, MeterState& meter);

}  // namespace metergate::service
