#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "gateway/commands/command.hpp"

// Help and the manual, both written from the table of commands.
namespace metergate::console {

// Those that every command takes.
const std::vector<commands::Option>& common_options();

// The commands whose name is, or begins with, these words; all of them for none.
std::vector<const commands::Command*> commands_under(std::string_view words);

// Every command's name, on one screen.
std::string overview();
// Of the whole program, of a family such as "act", or of one command.
std::string help_on(std::string_view words);
// The manual's part on the commands, in man(7) form.
std::string manual_of_commands();

}  // namespace metergate::console
