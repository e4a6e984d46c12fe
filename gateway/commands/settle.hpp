#pragma once

#include "gateway/commands/command.hpp"
#include "gateway/store/settlements.hpp"

namespace metergate::commands {

// Shows, closes, corrects or verifies a contract's month.
Command settle_command();

// A stored settlement as one line of a list.
Json settlement_json(const store::SettlementRow& row, const TimeZone& zone);

}  // namespace metergate::commands
