#pragma once

#include <optional>
#include <string>

#include "gateway/acquisition/observation.hpp"
#include "gateway/config/site.hpp"

// How a meter's account of itself differs from the configuration, in words. Nothing if it does not.
namespace metergate::service {

std::optional<std::string> serial_difference(const config::Meter& meter,
                                             const acquisition::Poll& poll);
std::optional<std::string> ratio_difference(const config::Meter& meter,
                                            const acquisition::Poll& poll);

}  // namespace metergate::service
