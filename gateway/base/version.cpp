#include "gateway/base/version.hpp"

namespace metergate {

std::string_view version() { return METERGATE_VERSION; }

}  // namespace metergate
