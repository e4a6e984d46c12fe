#include "gateway/console/view.hpp"

namespace metergate::console {

std::vector<View> settlement_views() { return {}; }

}  // namespace metergate::console
