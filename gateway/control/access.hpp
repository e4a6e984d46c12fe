#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "gateway/commands/request.hpp"

// Who may use the console socket.
namespace metergate::control {

// Nothing for a group that the system does not have.
struct Groups {
  std::optional<gid_t> viewers;
  std::optional<gid_t> technicians;

  bool operator==(const Groups&) const = default;
};
Groups groups_named(const std::string& viewers, const std::string& technicians);

// The process at the other end, as the kernel saw it when it connected.
struct Credentials {
  uid_t user = 0;
  std::vector<gid_t> groups;  // the primary and the supplementary ones
};
std::optional<Credentials> credentials_of(int socket);

// Root and the daemon's own user are technicians. Nothing for a stranger.
std::optional<commands::Role> role_of(const Credentials& peer, const Groups& groups, uid_t daemon);

// Lets the groups reach the socket, and nothing else in the state folder. Throws Failure.
void admit(const std::filesystem::path& state_dir, const Groups& groups);

}  // namespace metergate::control
