#include "gateway/uplink/settings.hpp"

namespace metergate::uplink {

Settings read_settings(const TomlSection& section) {
  section.allow(wire::broker_keys());
  return wire::read_broker(section);
}

}  // namespace metergate::uplink
