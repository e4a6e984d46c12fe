#pragma once

#include <functional>
#include <string>
#include <vector>

#include "gateway/billing/prices.hpp"

namespace metergate::exchange {

// The bytes of a file that a price list names, by the name as it is written there.
using FetchFile = std::function<std::string(const std::string& name)>;

// A month's price list in TOML. Hourly rates are in Moscow time, and the plan in the site's.
// Throws InputError.
billing::Prices read_prices(std::string bytes, const std::string& name, const TimeZone& site,
                            const FetchFile& fetch);

// The files that a price list names, each once. Throws InputError.
std::vector<std::string> files_of_price_list(std::string bytes, const std::string& name);

// read_prices from disk, with further files relative to this one.
billing::Prices load_prices(const std::string& path, const TimeZone& site);

}  // namespace metergate::exchange
