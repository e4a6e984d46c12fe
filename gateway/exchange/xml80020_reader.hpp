#pragma once

#include <string>

#include "gateway/exchange/meter_file.hpp"

namespace metergate::exchange {

// One point of an 80020 or 80040 message. `text` is UTF-8. Throws InputError.
MeterFile read_80020(std::string text, const std::string& name, const ReadOptions& options);

}  // namespace metergate::exchange
