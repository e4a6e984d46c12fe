#include "gateway/wire/commands.hpp"

#include <fmt/core.h>

#include <set>

#include "gateway/wire/records.hpp"
#include "proto/uplink.pb.h"

namespace metergate::wire {

std::optional<std::string> flaw_of(const pb::Command& command) {
  constexpr std::size_t kMostTextBytes = 255;
  if (command.ByteSizeLong() > kMostCommandBytes) {
    return fmt::format("a command with its files may be {} bytes at most", kMostCommandBytes);
  }
  if (command.expires() < 0 || Instant(std::chrono::seconds(command.expires())) >= kEndOfTime) {
    return "the expiry lies outside the years 1970 to 2199";
  }
  if (!is_name(command.name()) || !is_name(command.author())) {
    return fmt::format("the command's name and author must each be one line of 1 to {} bytes",
                       kMostNameBytes);
  }
  for (const auto& argument : command.arguments()) {
    if (!is_name(argument.first) || !is_name(argument.second, kMostTextBytes)) {
      return fmt::format("{} must be one line of 1 to {} bytes",
                         fit_text(argument.first, kMostNameBytes), kMostTextBytes);
    }
  }
  std::set<std::string_view> names;
  for (const pb::Command::File& file : command.files()) {
    const std::string& name = file.name();
    if (!is_name(name, kMostTextBytes) || name.find('/') != std::string::npos || name == "." ||
        name == ".." || !names.insert(name).second) {
      return fmt::format("\"{}\": each file needs a name of its own, with no folder",
                         fit_text(name, kMostTextBytes));
    }
  }
  return std::nullopt;
}

}  // namespace metergate::wire
