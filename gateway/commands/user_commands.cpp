#include "gateway/commands/areas.hpp"

namespace metergate::commands {

std::vector<Command> user_commands() { return {}; }

}  // namespace metergate::commands
