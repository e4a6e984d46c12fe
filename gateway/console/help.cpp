#include "gateway/console/help.hpp"

#include <fmt/core.h>

#include <array>

#include "gateway/console/table.hpp"

namespace metergate::console {
namespace {

using commands::Command;
using commands::Option;

constexpr std::size_t kHelpColumn = 24;
constexpr std::string_view kUsage = "Usage: metergate [--config FILE] COMMAND [OPTIONS]\n";

struct Topic {
  std::string_view title;
  std::string_view first_words;  // of its commands; the last topic takes all others
};
constexpr std::array kTopics{
    Topic{"Look", " status read day profile explain gaps events journal "},
    Topic{"Find a fault", " doctor trace support metrics "},
    Topic{"Commission", " scan config meter point bus model models user clock "},
    Topic{"Enter data", " import act replacement calendar read-back resend "},
    Topic{"Settle", " settle settlement settlements prices compare advance continuity export "},
    Topic{"Other", ""},
};

std::size_t place_in(const Topic& topic, const Command* command) {
  return topic.first_words.find(' ' + command->name.substr(0, command->name.find(' ')) + ' ');
}

std::vector<const Command*> commands_of(const Topic& topic) {
  auto all = commands_under("");
  std::erase_if(all, [&](const Command* command) {
    return &topic != std::find_if(kTopics.begin(), kTopics.end() - 1, [&](const Topic& one) {
      return place_in(one, command) != std::string_view::npos;
    });
  });
  std::ranges::stable_sort(all, {},
                           [&](const Command* command) { return place_in(topic, command); });
  return all;
}

std::string spelling(const Option& option) {
  if (option.is_positional) return option.value;
  return "--" + option.name + (option.kind == Option::kFlag ? "" : " " + option.value);
}

// What follows the command's name in its usage.
Row synopsis(const Command& command) {
  Row parts;
  for (const Option& option : command.options) {
    if (option.is_required) parts.push_back(spelling(option));
    if (!option.is_required && option.is_positional) parts.push_back('[' + option.value + ']');
  }
  if (parts.size() < command.options.size()) parts.emplace_back("[OPTIONS]");
  return parts;
}

// Lines break between parts, in a way that a shell takes if `mark` is a backslash.
std::string continued(std::string line, const Row& parts, std::string_view mark,
                      std::size_t width = kWidth) {
  std::string text;
  for (const std::string& part : parts) {
    if (width_of(line) + 1 + width_of(part) + mark.size() > width) {
      text.append(line).append(mark) += '\n';
      line = "     ";
    }
    line += ' ' + part;
  }
  return text + line + '\n';
}

std::string examples_of(const Command& command, std::size_t width) {
  std::string text;
  for (const std::string& example : command.examples) {
    Row parts;
    for (std::size_t from = 0, to = 0; from < example.size(); from = to + 1) {
      to = std::min(example.find(" --", from), example.size());
      parts.push_back(example.substr(from, to - from));
    }
    text += continued("  metergate " + command.name, parts, " \\", width);
  }
  return text;
}

std::string options_text(std::string_view title, const std::vector<Option>& options) {
  std::string text = options.empty() ? "" : fmt::format("\n{}:\n", title);
  for (const Option& option : options)
    text += definition("  " + spelling(option), option.help, kHelpColumn);
  return text;
}

std::string summaries(const std::vector<const Command*>& list) {
  std::string text;
  for (const Command* command : list)
    text += definition("  " + command->name, command->summary, kHelpColumn);
  return text;
}

std::string purpose(const Command& command) {
  return command.summary +
         (command.role == commands::Role::kTechnician ? ". For technicians only." : ".");
}

std::string command_help(const Command& command) {
  return paragraph(purpose(command)) + '\n' +
         continued("Usage: metergate " + command.name, synopsis(command), "") +
         options_text("Options", command.options) + "\nExamples:\n" + examples_of(command, kWidth) +
         "\nEvery command takes --config FILE and --format table|json|csv.\n";
}

std::string roff(std::string_view text) {
  std::string result = "\\&";
  for (const char c : text) {
    switch (c) {
      case '\\': result += "\\e"; break;
      case '-': result += "\\-"; break;
      case '\'': result += "\\(aq"; break;
      case '\n': result += "\n\\&"; break;
      default: result += c;
    }
  }
  return result;
}

std::string manual_entry(const Command& command) {
  constexpr std::size_t kExampleWidth = 62;
  std::string text = fmt::format(".TP\n\\fB{}\\fR {}\n{}\n.RS\n", roff(command.name),
                                 roff(join(synopsis(command), " ")), roff(purpose(command)));
  for (const Option& option : command.options)
    text += fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(spelling(option)), roff(option.help));
  std::string examples = examples_of(command, kExampleWidth);
  if (!examples.empty()) examples.pop_back();
  return text + fmt::format(".PP\n.EX\n{}\n.EE\n.RE\n", roff(examples));
}

}  // namespace

const std::vector<Option>& common_options() {
  static const std::vector<Option> options{
      {"config", "FILE", fmt::format("The site; {} by default. Also -c", config::kDefaultFile),
       Option::kInputFile},
      {"format", "table|json|csv", "For people, which is the default, or for scripts"},
      {"help", "", "Print the help, or a command's. Also -h", Option::kFlag},
      {"version", "", "Print the version", Option::kFlag}};
  return options;
}

std::vector<const Command*> commands_under(std::string_view words) {
  const std::string start = words.empty() ? "" : std::string(words) + ' ';
  std::vector<const Command*> found;
  for (const Command& command : commands::all_commands()) {
    if ((command.name + ' ').starts_with(start)) found.push_back(&command);
  }
  return found;
}

std::string overview() {
  std::string text = std::string(kUsage) + '\n';
  for (const Topic& topic : kTopics) {
    Row names;
    std::string family;
    for (const Command* command : commands_of(topic)) {
      const std::string first = command->name.substr(0, command->name.find(' ') + 1);
      if (!first.empty() && first == family) {
        names.back() += '|' + command->name.substr(first.size());
      } else {
        names.push_back(command->name);
      }
      family = first;
    }
    if (!names.empty()) text += definition(topic.title, join(names), 14);
  }
  return text +
         "\nIf something is wrong, begin with `metergate doctor`.\n"
         "`metergate --help` describes them all; `metergate COMMAND --help` has examples.\n";
}

std::string help_on(std::string_view words) {
  if (!words.empty()) {
    auto family = commands_under(words);
    const auto exact = std::ranges::find(family, words, &Command::name);
    if (exact == family.end()) {
      return fmt::format("Commands:\n{}\n`metergate COMMAND --help` has options and examples.\n",
                         summaries(family));
    }
    const std::string text = command_help(**exact);
    family.erase(exact);
    return family.empty() ? text : text + "\nSee also:\n" + summaries(family);
  }
  std::string text = "The technician's console of a Metergate gateway.\n\n" + std::string(kUsage);
  for (const Topic& topic : kTopics) {
    if (const auto list = commands_of(topic); !list.empty())
      text += fmt::format("\n{}:\n{}", topic.title, summaries(list));
  }
  return text + options_text("Options of every command", common_options()) +
         "\nExamples:\n  metergate doctor\n  metergate status --watch\n  metergate day --point "
         "shop\n  metergate act add --help\n";
}

std::string manual_of_commands() {
  std::string text;
  for (const Topic& topic : kTopics) {
    const auto list = commands_of(topic);
    if (!list.empty()) text += fmt::format(".SS {}\n", topic.title);
    for (const Command* command : list) text += manual_entry(*command);
  }
  return text;
}

}  // namespace metergate::console
