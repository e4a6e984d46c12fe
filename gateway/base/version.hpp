#pragma once

#include <string_view>

namespace metergate {

std::string_view version();

}  // namespace metergate
