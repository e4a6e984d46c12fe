#pragma once

#include <optional>

#include "gateway/billing/prices.hpp"
#include "gateway/commands/command.hpp"

// What the commands about a contract's month share.
namespace metergate::commands {

Option contract_option();
Option period_option();
Option prices_option();

// The price list that `option` names, read with the request's other files. Throws InputError.
std::optional<billing::Prices> given_prices(Call& call, const std::string& option = "prices");

}  // namespace metergate::commands
