#pragma once

#include <vector>

#include "gateway/console/arguments.hpp"

// The console reads and writes the user's files itself, with the user's own rights.
namespace metergate::console {

std::vector<commands::File> read_inputs(const Invocation& invocation);

// Saves a reply's files where the command's output option says: in that folder, or, if the
// option's value is a FILE, as that file. Returns their paths.
std::vector<std::string> save_outputs(const Invocation& invocation,
                                      const std::vector<commands::File>& files);

}  // namespace metergate::console
