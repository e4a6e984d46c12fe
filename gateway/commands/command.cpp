#include "gateway/commands/command.hpp"

#include "gateway/base/encoding.hpp"
#include "gateway/commands/areas.hpp"

namespace metergate::commands {
namespace {

constexpr std::size_t kMostArgumentBytes = 4096;

void check_arguments(const Command& command, const Request& request) {
  std::vector<std::string> known;
  for (const Option& option : command.options) {
    known.push_back(option.name);
    if (!option.is_required || request.arguments.contains(option.name)) continue;
    throw InputError("{} needs {}", command.name,
                     option.is_positional ? option.value : "--" + option.name);
  }
  for (const auto& [name, value] : request.arguments) {
    if (std::ranges::count(known, name) == 0) {
      throw InputError("{} has no option --{}; {}", command.name, name, suggest(name, known));
    }
    if (value.size() > kMostArgumentBytes || !is_utf8(value) ||
        value.find('\0') != std::string::npos) {
      throw InputError("--{} must be UTF-8 text of at most {} bytes", name, kMostArgumentBytes);
    }
  }
}

}  // namespace

const std::vector<Command>& all_commands() {
  static const std::vector<Command> commands = [] {
    std::vector<Command> all;
    for (const auto area : {
             status_commands,
             profile_commands,
             import_commands,
             act_commands,
             replacement_commands,
             settlement_commands,
             export_commands,
             bus_commands,
             doctor_commands,
             commissioning_commands,
             user_commands,
             backup_commands,
             backtest_commands,
             upkeep_commands,
         }) {
      std::ranges::move(area(), std::back_inserter(all));
    }
    return all;
  }();
  return commands;
}

const Command& find_command(std::string_view name) {
  std::vector<std::string> names;
  for (const Command& command : all_commands()) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  throw InputError("there is no command \"{}\"; {}", name, suggest(name, names));
}

Reply execute(service::Gateway* gateway, Request request, Progress progress) {
  const Command& command = find_command(request.command);
  if (request.role < command.role) {
    throw Failure("{} is a viewer; only a technician may run {}", request.user, command.name);
  }
  check_arguments(command, request);
  Call call(gateway, std::move(request), std::move(progress));
  Json result = command.run(call);
  return {std::move(result), call.take_attached()};
}

Option point_option() { return {"point", "NAME", "The metering point"}; }
Option meter_option() { return {"meter", "NAME", "The meter"}; }
Option from_option() { return {"from", "TIME", "The start; site time if it has no offset"}; }
Option to_option() { return {"to", "TIME", "The end, which is left out"}; }
Option channel_option() {
  return {"channel", "CHANNEL", "One of " + join(kChannelNames.all()) + "; the first by default"};
}

std::vector<Option> with_signature(std::vector<Option> options) {
  options.insert(options.end(), {{"author", "NAME", "Who signed it; by default, you"},
                                 {"document", "NUMBER", "The document's number"},
                                 {"note", "TEXT", "A remark to keep with it"}});
  return options;
}

}  // namespace metergate::commands
