#include "gateway/commands/areas.hpp"

namespace metergate::commands {

std::vector<Command> commissioning_commands() { return {}; }

}  // namespace metergate::commands
