#pragma once

#include <string>

#include "gateway/receiver/commands.hpp"

namespace metergate::receiver {

// A remote command as it was typed. Options that were left out are empty.
struct TypedOrder {
  std::string gateway;
  std::string name;
  std::map<std::string, std::string> arguments;
  std::string file;
  std::string author;
  std::string expires = "7d";  // a span in s, m, h or d, or a time
};

// Catches here what the gateway, perhaps days later, would refuse. Times get their offsets.
// Throws InputError.
Order check_order(const TypedOrder& typed, const TimeZone& zone, Instant now);

}  // namespace metergate::receiver
