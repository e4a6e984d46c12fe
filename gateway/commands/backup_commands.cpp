#include "gateway/commands/areas.hpp"

namespace metergate::commands {

std::vector<Command> backup_commands() { return {}; }

}  // namespace metergate::commands
