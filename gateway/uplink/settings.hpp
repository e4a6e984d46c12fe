#pragma once

#include "gateway/base/toml_section.hpp"
#include "gateway/wire/broker.hpp"

namespace metergate::uplink {

using Settings = wire::Broker;

// Reads [uplink]: broker, insecure, ca_file, cert_file, key_file, keepalive_s. Throws InputError.
Settings read_settings(const TomlSection& section);

}  // namespace metergate::uplink
