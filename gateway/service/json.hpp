#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>

#include "gateway/base/time.hpp"
#include "gateway/base/units.hpp"

// Results are JSON documents. Energy is a decimal string, and what is unknown is null.
namespace metergate::service {

using Json = nlohmann::ordered_json;

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

inline Json kwh_json(std::optional<Wh> energy) {
  return energy ? Json(format_kwh(*energy)) : Json();
}

inline Json shown_json(std::optional<MicroWh> shown) {
  return shown ? Json(format_shown_kwh(*shown)) : Json();
}

inline Json time_json(std::optional<Instant> time, const TimeZone& zone) {
  return time ? Json(zone.format(*time)) : Json();
}

// Bytes that are not UTF-8, as a meter's serial number may hold, do not stop the output.
inline std::string json_text(const Json& value, int indent = -1) {
  return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

// "active_import_kwh"
inline const char* energy_key(Channel channel) {
  constexpr PerChannel<const char*> kKeys{
      {"active_import_kwh", "active_export_kwh", "reactive_import_kvarh", "reactive_export_kvarh"}};
  return kKeys[channel];
}

}  // namespace metergate::service
