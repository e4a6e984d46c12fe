#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "gateway/commands/command.hpp"
#include "gateway/console/view.hpp"

namespace metergate::console {

struct Invocation {
  std::filesystem::path config;
  Format format = Format::kTable;
  const commands::Command* command = nullptr;  // null if only `text` was asked for
  std::map<std::string, std::string> arguments;
  std::string text;  // help, or the version
};

// A command line as far as it has been typed.
struct Typed {
  std::string name;  // "act", or "act add"
  const commands::Command* command = nullptr;
  std::map<std::string, std::string> options;  // the common ones too
  const commands::Option* awaited = nullptr;   // the last word was this option, with no value yet

  // The command's options, then the common ones.
  std::vector<const commands::Option*> known_options() const;
  const commands::Option* next_positional() const;
};

// Both take the words after the program's name, and throw InputError with the nearest right word.
Typed read_words(const std::vector<std::string>& words);
Invocation parse_arguments(const std::vector<std::string>& words);

}  // namespace metergate::console
