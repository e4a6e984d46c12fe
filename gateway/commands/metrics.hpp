#pragma once

#include <string>

#include "gateway/service/gateway.hpp"

namespace metergate::commands {

// Prometheus's text format. It reads a day of each point, however long the history is.
std::string prometheus_text(service::Gateway& gateway);

}  // namespace metergate::commands
