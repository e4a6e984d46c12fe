#pragma once

#include <optional>
#include <string>
#include <vector>

#include "drivers/link/line.hpp"
#include "drivers/meter/model.hpp"

namespace metergate::modbus {

struct Identity {
  std::vector<std::string> models;  // likeliest first
  std::optional<std::string> serial;
};

// Which models a unit could be: by its type name, or else by whether mains voltage and frequency
// are where the model has them. It only reads.
Identity identify(link::Line& line, link::Peer peer, const meter::ModelLibrary& library);

}  // namespace metergate::modbus
