#pragma once

#include <string>
#include <string_view>

#include "gateway/service/gateway.hpp"

namespace metergate::service {

// A TOML string, with its quotes.
std::string toml_string(std::string_view text);

// Appends tables to site.toml and applies the whole file. What was there stays byte for byte, with
// the file's owner and mode. If it throws, the file and the running configuration are as before.
// Do not call it inside `transact`.
void append_to_site(Gateway& gateway, const std::string& tables);

}  // namespace metergate::service
