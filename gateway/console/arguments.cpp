#include "gateway/console/arguments.hpp"

#include <utility>

#include "gateway/base/version.hpp"
#include "gateway/console/help.hpp"

namespace metergate::console {
namespace {

using commands::Command;
using commands::Option;

std::string help_hint(const Typed& typed) {
  return fmt::format("`metergate {}--help`", typed.name.empty() ? "" : typed.name + ' ');
}

// A guess is offered only if it is near; a list of everything would bury the message.
std::string nearest_or_help(const Typed& typed, const std::string& word, const Row& known) {
  const std::string guess = suggest(word, known);
  return guess.starts_with("did you") ? guess : "see " + help_hint(typed);
}

[[noreturn]] void fail_unknown_command(const Typed& typed, const std::string& name) {
  Row known;
  for (const Command* command : commands_under(typed.name)) {
    if (typed.name.empty()) known.push_back(command->name.substr(0, command->name.find(' ')));
    known.push_back(command->name);
  }
  throw InputError("there is no command \"{}\"; {}", name, nearest_or_help(typed, name, known));
}

void set_option(Typed& typed, const Option& option, const std::string& value) {
  const bool added = typed.options.insert_or_assign(option.name, value).second;
  // A common option may be repeated, so that an alias can set it.
  const bool common = std::ranges::count(common_options(), option.name, &Option::name) > 0;
  if (!added && !common) throw InputError("--{} is given twice", option.name);
}

void take_option(Typed& typed, std::string word) {
  if (word == "-h") word = "--help";
  if (word.starts_with("-c") && !word.starts_with("-config"))
    word.replace(0, 2, word.size() > 2 ? "--config=" : "--config");
  const auto equals = word.find('=');
  const std::string written = word.substr(0, equals);
  Row known;
  for (const Option* option : typed.known_options()) {
    known.push_back("--" + option->name);
    if (known.back() != written) continue;
    if (equals != std::string::npos) {
      if (option->kind == Option::kFlag) throw InputError("{} takes no value", written);
      return set_option(typed, *option, word.substr(equals + 1));
    }
    if (option->kind == Option::kFlag) return set_option(typed, *option, "");
    typed.awaited = option;
    return;
  }
  if (typed.command == nullptr) {
    throw InputError("{} is not an option before a command; {}", written,
                     nearest_or_help(typed, written, known));
  }
  throw InputError("{} has no option {}; {}", typed.name, written,
                   nearest_or_help(typed, written, known));
}

void take_word(Typed& typed, const std::string& word) {
  if (typed.name.empty() && word == "help") return take_option(typed, "--help");
  const std::string longer = typed.name.empty() ? word : typed.name + ' ' + word;
  const auto family = commands_under(longer);
  if (!word.empty() && !family.empty()) {
    const auto exact = std::ranges::find(family, longer, &Command::name);
    typed.name = longer;
    typed.command = exact == family.end() ? nullptr : *exact;
    return;
  }
  if (typed.command == nullptr) fail_unknown_command(typed, longer);
  if (const Option* place = typed.next_positional()) return set_option(typed, *place, word);
  for (const Option& option : typed.command->options) {
    if (!option.is_required || typed.options.contains(option.name)) continue;
    throw InputError(R"({0} does not expect "{1}"; did you mean "--{2} {1}"?)", typed.name, word,
                     option.name);
  }
  throw InputError("{} does not expect \"{}\"; see {}", typed.name, word, help_hint(typed));
}

void check_complete(const Typed& typed) {
  Row lacking;
  if (typed.command == nullptr) {
    if (typed.name.empty()) throw InputError("name a command; see {}", help_hint(typed));
    for (const Command* command : commands_under(typed.name))
      lacking.push_back(command->name.substr(typed.name.size() + 1));
    throw InputError("{} needs one of: {}", typed.name, join(lacking));
  }
  for (const Option& option : typed.command->options) {
    if (!option.is_required || typed.options.contains(option.name)) continue;
    lacking.push_back(option.is_positional ? option.value : "--" + option.name);
  }
  if (!lacking.empty())
    throw InputError("{} needs {}; see {}", typed.name, join(lacking), help_hint(typed));
}

}  // namespace

std::vector<const Option*> Typed::known_options() const {
  std::vector<const Option*> known;
  const auto add = [&](const std::vector<Option>& more) {
    std::ranges::transform(more, std::back_inserter(known), [](const Option& one) { return &one; });
  };
  if (command != nullptr) add(command->options);
  add(common_options());
  return known;
}

const Option* Typed::next_positional() const {
  for (const Option* option : known_options()) {
    if (option->is_positional && !options.contains(option->name)) return option;
  }
  return nullptr;
}

Typed read_words(const std::vector<std::string>& words) {
  Typed typed;
  bool options_ended = false;
  for (const std::string& word : words) {
    if (typed.awaited != nullptr) {
      if (word.starts_with("--")) break;  // it was forgotten; such a value is written --name=VALUE
      set_option(typed, *std::exchange(typed.awaited, nullptr), word);
    } else if (options_ended || word.size() < 2 || word.front() != '-') {
      take_word(typed, word);
    } else if (word == "--") {
      options_ended = true;
    } else {
      take_option(typed, word);
    }
  }
  return typed;
}

Invocation parse_arguments(const std::vector<std::string>& words) {
  Typed typed = read_words(words);
  if (typed.options.contains("help")) return {.text = help_on(typed.name)};
  if (typed.options.contains("version")) return {.text = fmt::format("metergate {}\n", version())};
  if (typed.awaited != nullptr)
    throw InputError("--{} needs its {}", typed.awaited->name, typed.awaited->value);
  check_complete(typed);
  const auto take = [&](const std::string& name, const char* otherwise) {
    const auto given = typed.options.extract(name);
    return given ? given.mapped() : otherwise;
  };
  const std::string file = take("config", config::kDefaultFile);
  const std::string format = take("format", "table");
  const auto chosen = kFormatNames.parse(format);
  if (!chosen) throw InputError("--format cannot be \"{}\"; use table, json or csv", format);
  return {file, *chosen, typed.command, std::move(typed.options)};
}

}  // namespace metergate::console
