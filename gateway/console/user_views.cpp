#include "gateway/console/view.hpp"

namespace metergate::console {

std::vector<View> user_views() {
  return {{"user list", "users", {"name", "role", "password"}},
          {"models", "models", {"name", "protocol", "phases", "values", "profile"}}};
}

}  // namespace metergate::console
