#pragma once

#include <string>
#include <vector>

#include "gateway/commands/call.hpp"

// Every use case, described once for all the fronts.
namespace metergate::commands {

struct Option {
  enum Kind : std::uint8_t {
    kText,
    kFlag,
    kInputFile,  // the front reads it into the request's files
    kOutput,     // the front saves the reply's files there
    kSecret,     // text that stays out of the journal
  };

  std::string name;   // "point", for --point
  std::string value;  // "NAME" in the help
  std::string help;
  Kind kind = kText;
  bool is_required = false;
  bool is_positional = false;

  Option required() const { return {name, value, help, kind, true, is_positional}; }
  Option positional() const { return {name, value, help, kind, is_required, true}; }
};

struct Command {
  std::string name;  // one word, or two
  std::string summary;
  Role role = Role::kViewer;  // the least that may run it
  Json (*run)(Call&) = nullptr;
  std::vector<Option> options;
  std::vector<std::string> examples;  // the arguments after the command's name
  bool standalone = false;            // it runs in the console, with no gateway
};

const std::vector<Command>& all_commands();
// Throws InputError.
const Command& find_command(std::string_view name);

// Checks the role and the arguments, then runs the command. Throws InputError or Failure.
// A result may hold "next": the arguments with which to ask for the rest of its list; and
// "failure": why the command counts as failed although it has something to show.
Reply execute(service::Gateway* gateway, Request request, Progress progress = {});

// Options that many commands share.
Option point_option();
Option meter_option();
Option from_option();
Option to_option();
Option channel_option();
// `options`, then --author, --document and --note.
std::vector<Option> with_signature(std::vector<Option> options);

}  // namespace metergate::commands
