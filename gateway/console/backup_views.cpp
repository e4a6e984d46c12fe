#include "gateway/console/view.hpp"

namespace metergate::console {

std::vector<View> backup_views() { return {}; }

}  // namespace metergate::console
