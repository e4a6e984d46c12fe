#include "gateway/commands/areas.hpp"

namespace metergate::commands {

std::vector<Command> doctor_commands() { return {}; }

}  // namespace metergate::commands
