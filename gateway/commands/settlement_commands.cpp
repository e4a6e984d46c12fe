#include "gateway/commands/areas.hpp"

namespace metergate::commands {

std::vector<Command> settlement_commands() { return {}; }

}  // namespace metergate::commands
