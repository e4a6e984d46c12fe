#pragma once

#include <string>

#include "gateway/console/table.hpp"

namespace metergate::console {

// The result of `day` as upright bars. It is ASCII, for any serial terminal, and fits 80 by 24.
std::string day_chart(const Json& day);

}  // namespace metergate::console
