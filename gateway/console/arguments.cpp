#include "gateway/console/arguments.hpp"

#include <CLI/CLI.hpp>

#include "gateway/base/version.hpp"

namespace metergate::console {
namespace {

using commands::Command;
using commands::Option;

void add_option(CLI::App& parser, const Option& option, Invocation& invocation) {
  const auto take = [&invocation, &option](const std::string& value) {
    invocation.arguments[option.name] = value;
  };
  if (option.kind == Option::kFlag) {
    parser.add_flag_callback("--" + option.name, [take] { take(""); }, option.help);
    return;
  }
  parser
      .add_option_function<std::string>((option.is_positional ? "" : "--") + option.name, take,
                                        option.help)
      ->type_name(option.value)
      ->required(option.is_required);
}

void add_command(CLI::App& root, const Command& command, Invocation& invocation) {
  CLI::App* parent = &root;
  std::string name = command.name;
  if (const auto space = name.find(' '); space != std::string::npos) {
    const std::string group = name.substr(0, space);
    name.erase(0, space + 1);
    const auto known =
        root.get_subcommands([&](CLI::App* one) { return one->get_name() == group; });
    parent = known.empty() ? root.add_subcommand(group)->require_subcommand(1) : known.front();
    parent->description(parent->get_description() + (known.empty() ? "" : ", ") + name);
  }
  CLI::App& parser = *parent->add_subcommand(name, command.summary);
  parser.callback([&invocation, &command] { invocation.command = &command; });
  for (const Option& option : command.options) add_option(parser, option, invocation);
  std::string examples = "Examples:";
  for (const std::string& example : command.examples) {
    examples += fmt::format("\n  metergate {} {}", command.name, example);
  }
  parser.footer(examples);
}

}  // namespace

std::optional<Invocation> parse_arguments(int count, const char* const* arguments) {
  Invocation invocation;
  std::string config = config::kDefaultFile;
  std::string format = "table";
  CLI::App root("The technician's console of a Metergate gateway.", "metergate");
  root.fallthrough();
  root.require_subcommand(1);
  root.add_option("-c,--config", config, "The site's configuration")->type_name("FILE");
  root.add_option("--format", format, "table, json or csv")->type_name("FORMAT");
  root.set_version_flag("--version", fmt::format("metergate {}", version()));
  for (const Command& command : commands::all_commands()) add_command(root, command, invocation);
  try {
    root.parse(count, arguments);
  } catch (const CLI::Success& request) {
    root.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw InputError("{}; see metergate --help", error.what());
  }
  const auto chosen = kFormatNames.parse(format);
  if (!chosen) throw InputError("--format cannot be \"{}\"; use table, json or csv", format);
  invocation.format = *chosen;
  invocation.config = config;
  return invocation;
}

}  // namespace metergate::console
