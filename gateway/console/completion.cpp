#include "gateway/console/completion.hpp"

#include <set>
#include <sstream>

#include "gateway/console/arguments.hpp"
#include "gateway/console/help.hpp"

namespace metergate::console {
namespace {

using commands::Option;

Row split_at(const std::string& text, char separator) {
  Row parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.emplace_back(trim(part));
  return parts;
}

// Only the names are read, so a mistake elsewhere in the file does not stop completion.
Row configured_names(const Typed& typed, const Row& tables) {
  const auto given = typed.options.find("config");
  const auto root =
      TomlSection::load(given == typed.options.end() ? config::kDefaultFile : given->second);
  Row names;
  for (const std::string& key : tables) {
    for (const TomlSection& one : root.sections(key)) {
      if (const auto name = one.text("name")) names.push_back(*name);
    }
  }
  return names;
}

Row values_of(const Option& option, const Typed& typed) {
  const std::string& name = option.name;
  if (name == "meter" || name == "point" || name == "bus" || name == "contract")
    return configured_names(typed, {name});
  if (name == "subject") return configured_names(typed, {"meter", "point", "bus", "balance"});
  if (name == "channel") return kChannelNames.all();
  if (name == "role") return commands::kRoleNames.all();
  if (name == "model") return meter::ModelLibrary::load().names();
  if (option.value.find('|') != std::string::npos) return split_at(option.value, '|');
  constexpr std::string_view kListed = "One of ";
  if (!option.help.starts_with(kListed)) return {};
  return split_at(option.help.substr(kListed.size(), option.help.find(';') - kListed.size()), ',');
}

Completion candidates(const Typed& typed, const std::string& begun) {
  const bool wants_option = typed.awaited == nullptr && begun.starts_with('-');
  const Option* option = typed.awaited != nullptr ? typed.awaited : typed.next_positional();
  if (option != nullptr && !wants_option) {
    const bool is_path = option->kind == Option::kInputFile || option->kind == Option::kOutput ||
                         option->value == "FILE" || option->value == "DIR";
    return {is_path, is_path ? Row() : values_of(*option, typed)};
  }
  std::set<std::string> words;
  for (const commands::Command* command : commands_under(typed.name)) {
    if (command != typed.command)
      words.insert(split_at(command->name, ' ').at(split_at(typed.name, ' ').size()));
  }
  for (const Option* one : typed.known_options()) {
    const bool offered = (wants_option || typed.command != nullptr) && !one->is_positional;
    if (offered && !typed.options.contains(one->name)) words.insert("--" + one->name);
  }
  return {false, {words.begin(), words.end()}};
}

}  // namespace

Completion complete(std::vector<std::string> words) {
  if (words.empty()) return {};
  const std::string begun = words.back();
  words.pop_back();
  try {
    Completion found = candidates(read_words(words), begun);
    std::erase_if(found.words, [&](const std::string& word) { return !word.starts_with(begun); });
    return found;
  } catch (const InputError&) {
    return {};  // a mistake is told when the command is run
  }
}

}  // namespace metergate::console
