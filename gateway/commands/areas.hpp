#pragma once

#include "gateway/commands/command.hpp"

// The commands of each area, in the order of the help.
namespace metergate::commands {

std::vector<Command> status_commands();
std::vector<Command> profile_commands();
std::vector<Command> import_commands();
std::vector<Command> act_commands();
std::vector<Command> replacement_commands();
std::vector<Command> bus_commands();
std::vector<Command> backtest_commands();
std::vector<Command> upkeep_commands();
std::vector<Command> settlement_commands();
std::vector<Command> export_commands();
std::vector<Command> doctor_commands();
std::vector<Command> backup_commands();
std::vector<Command> user_commands();
std::vector<Command> commissioning_commands();

}  // namespace metergate::commands
