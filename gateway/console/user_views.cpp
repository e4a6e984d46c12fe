#include "gateway/console/view.hpp"

namespace metergate::console {

std::vector<View> user_views() { return {}; }

}  // namespace metergate::console
