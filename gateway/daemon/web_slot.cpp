#include "gateway/daemon/web_slot.hpp"

namespace metergate::daemon {

void WebSlot::follow(service::Gateway& /*gateway*/) {}
void WebSlot::stop() {}

}  // namespace metergate::daemon
