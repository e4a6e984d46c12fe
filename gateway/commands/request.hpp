#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "gateway/service/json.hpp"

// The command line, the web console and the centre all ask in this one form.
namespace metergate::commands {

using service::Json;

enum class Role : std::uint8_t { kViewer, kTechnician };
inline constexpr Names<Role, 2> kRoleNames{{"viewer", "technician"}};

struct File {
  std::string name;
  std::string content;
};

struct Request {
  std::string command;                           // "act add"
  std::map<std::string, std::string> arguments;  // by option name; a flag's value is empty
  std::vector<File> files;  // the front reads them: the daemon opens no path that a user names
  std::string user;         // as the front has established it
  Role role = Role::kViewer;
  std::filesystem::path config;  // for a standalone command, which runs in the console itself
};

struct Reply {
  Json result;
  std::vector<File> files;  // for the front to save or offer
};

// Takes news of a command that is still running; null only asks whether anyone is still there.
// It must not wait. False means that nobody is listening, and the command may end.
using Progress = std::function<bool(const Json&)>;

}  // namespace metergate::commands
