#pragma once

#include "gateway/console/arguments.hpp"

namespace metergate::console {

// Repeats the command until a signal ends the program. A terminal is redrawn; anything else gets
// one report after another, and JSON a line for each. Only a failure of the first run is thrown.
[[noreturn]] void watch(const Invocation& invocation);

// Throws Failure.
void write_output(const std::string& text);

}  // namespace metergate::console
