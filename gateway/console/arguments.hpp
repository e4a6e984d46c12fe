#pragma once

#include <filesystem>
#include <optional>

#include "gateway/commands/command.hpp"
#include "gateway/console/view.hpp"

namespace metergate::console {

struct Invocation {
  std::filesystem::path config;
  Format format = Format::kTable;
  const commands::Command* command = nullptr;
  std::map<std::string, std::string> arguments;
};

// Nothing if the arguments only asked for help or the version, which is then printed.
// Throws InputError.
std::optional<Invocation> parse_arguments(int count, const char* const* arguments);

}  // namespace metergate::console
