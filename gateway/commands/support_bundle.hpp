#pragma once

#include "gateway/commands/call.hpp"

namespace metergate::commands {

// A zip archive for whoever helps from afar. It is made of commands' results and a rewritten
// configuration; no file is copied into it, so neither can a key or a password's hash be.
File support_bundle(Call& call);

}  // namespace metergate::commands
