#pragma once

#include <string>
#include <vector>

#include "gateway/exchange/xml80020_writer.hpp"
#include "gateway/service/ledger.hpp"

// A Moscow day of the site's points as an 80020 message.
namespace metergate::service {

inline constexpr const char* kNoInn = "0000000000";

// Those of `points` that are in service on that day; of all, if it is empty. A point with no code
// goes by its name, and a site with no [export] by its id. It has no number or time yet.
exchange::Day80020 day_message(Ledger& ledger, Date day, std::vector<std::string> points = {});

// Gives it the time, and a number higher than any before.
void number_message(Ledger& ledger, exchange::Day80020& message);

}  // namespace metergate::service
