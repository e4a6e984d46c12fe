#pragma once

#include "gateway/service/gateway.hpp"
#include "gateway/uplink/command.hpp"

namespace metergate::commands {

// Runs an order from the centre once, however often it is delivered, and journals it.
uplink::CommandOutcome run_remote(service::Gateway& gateway, const uplink::RemoteCommand& order,
                                  const std::stop_token& stop);

}  // namespace metergate::commands
