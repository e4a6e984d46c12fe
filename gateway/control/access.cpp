#include "gateway/control/access.hpp"

#include <endian.h>
#include <grp.h>
#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/xattr.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <set>

#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"
#include "gateway/control/socket.hpp"

namespace metergate::control {
namespace {

constexpr const char* kAccessList = "system.posix_acl_access";
constexpr const char* kInheritedList = "system.posix_acl_default";

std::optional<gid_t> group_named(const std::string& name) {
  group entry{};
  group* found = nullptr;
  std::vector<char> space(4096);  // it must hold every member's name
  while (::getgrnam_r(name.c_str(), &entry, space.data(), space.size(), &found) == ERANGE &&
         space.size() < kMiB) {
    space.resize(space.size() * 4);
  }
  return found != nullptr ? std::optional(found->gr_gid) : std::nullopt;
}

// All for the owner, `rights` for the groups, and nothing for anyone else.
bool set_acl(const std::filesystem::path& path, const char* list, const std::set<gid_t>& groups,
             std::uint16_t rights) {
  std::string bytes;
  const auto append = [&](const auto& part) {
    bytes.append(reinterpret_cast<const char*>(&part), sizeof part);
  };
  const auto entry = [&](std::uint16_t tag, std::uint16_t allowed, std::uint32_t id = UINT32_MAX) {
    append(posix_acl_xattr_entry{htole16(tag), htole16(allowed), htole32(id)});
  };
  append(posix_acl_xattr_header{htole32(POSIX_ACL_XATTR_VERSION)});
  entry(ACL_USER_OBJ, ACL_READ | ACL_WRITE | ACL_EXECUTE);
  entry(ACL_GROUP_OBJ, 0);
  for (const gid_t id : groups) entry(ACL_GROUP, rights, id);
  if (!groups.empty()) entry(ACL_MASK, rights);
  entry(ACL_OTHER, 0);
  return ::setxattr(path.c_str(), list, bytes.data(), bytes.size(), 0) == 0;
}

// Whoever may pass through the folder could open a file in it by name.
void make_contents_private(const std::filesystem::path& folder) {
  namespace fs = std::filesystem;
  if (!set_acl(folder, kInheritedList, {}, 0)) ::umask(077);
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    std::error_code error;
    const fs::file_status status = entry.symlink_status(error);
    const fs::perms shared = status.permissions() & (fs::perms::group_all | fs::perms::others_all);
    if (error || fs::is_symlink(status) || fs::is_socket(status) || shared == fs::perms::none)
      continue;
    fs::permissions(entry, shared, fs::perm_options::remove, error);
    if (error)
      throw Failure("{} cannot be made private: {}", entry.path().string(), error.message());
  }
}

}  // namespace

Groups groups_named(const std::string& viewers, const std::string& technicians) {
  return {group_named(viewers), group_named(technicians)};
}

std::optional<Credentials> credentials_of(int socket) {
  ucred peer{};
  socklen_t size = sizeof peer;
  if (::getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0) return std::nullopt;
  size = 0;
  ::getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, nullptr, &size);  // asks for the size
  std::vector<gid_t> groups(size / sizeof(gid_t));
  if (::getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, groups.data(), &size) != 0) groups.clear();
  groups.push_back(peer.gid);
  return Credentials{peer.uid, std::move(groups)};
}

std::optional<commands::Role> role_of(const Credentials& peer, const Groups& groups, uid_t daemon) {
  const auto is_in = [&](std::optional<gid_t> id) {
    return id && std::ranges::count(peer.groups, *id) > 0;
  };
  if (peer.user == 0 || peer.user == daemon || is_in(groups.technicians))
    return commands::Role::kTechnician;
  return is_in(groups.viewers) ? std::optional(commands::Role::kViewer) : std::nullopt;
}

void admit(const std::filesystem::path& state_dir, const Groups& groups) {
  const auto socket = socket_file(state_dir);
  std::set<gid_t> ids;
  for (const auto id : {groups.viewers, groups.technicians}) {
    if (id) ids.insert(*id);
  }
  if (ids.empty()) {
    ::chmod(socket.c_str(), 0600);
    return;
  }
  make_contents_private(state_dir);
  if (set_acl(state_dir, kAccessList, ids, ACL_EXECUTE) &&
      set_acl(socket, kAccessList, ids, ACL_READ | ACL_WRITE))
    return;
  // With no access lists, as on UBIFS, anyone can connect, and a stranger is refused at once.
  if (::chmod(state_dir.c_str(), 0711) != 0 || ::chmod(socket.c_str(), 0666) != 0) {
    throw Failure("the rights of {} cannot be set: {}", state_dir.string(), last_error());
  }
}

}  // namespace metergate::control
