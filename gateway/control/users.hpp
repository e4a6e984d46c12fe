#pragma once

#include <sys/types.h>

#include <string>

namespace metergate::control {

// The account's name, or "uid 1234" if it has none.
std::string user_name(uid_t user);

}  // namespace metergate::control
