#include "gateway/control/users.hpp"

#include <pwd.h>

#include <array>

namespace metergate::control {

std::string user_name(uid_t user) {
  passwd entry{};
  passwd* found = nullptr;
  std::array<char, 4096> space{};
  ::getpwuid_r(user, &entry, space.data(), space.size(), &found);
  return found != nullptr ? found->pw_name : "uid " + std::to_string(user);
}

}  // namespace metergate::control
