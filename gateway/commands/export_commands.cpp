#include "gateway/commands/areas.hpp"

namespace metergate::commands {

std::vector<Command> export_commands() { return {}; }

}  // namespace metergate::commands
