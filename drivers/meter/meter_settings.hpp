#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "drivers/link/bus_settings.hpp"
#include "drivers/meter/model.hpp"
#include "gateway/base/toml_section.hpp"

namespace metergate::meter {

struct MeterSettings {
  std::string name;
  std::shared_ptr<const Model> model;
  std::string bus;
  int address = 1;
  std::chrono::milliseconds poll = 60s;
  bool read_profile = true;
  bool correct_clock = false;
  // Mercury only.
  std::string password = "111111";
  int access_level = 1;
  std::optional<int> constant;  // pulses per kWh, for a meter that does not tell its own

  bool operator==(const MeterSettings& other) const;  // models are compared by content
};

// The keys of a [[meter]] table that `read_meter_settings` reads, apart from name, model and bus.
const std::vector<std::string>& meter_line_keys();

// Reads "name" and the keys above, and leaves any others alone. Throws InputError.
MeterSettings read_meter_settings(const TomlSection& section, std::shared_ptr<const Model> model,
                                  const link::BusSettings& bus);

}  // namespace metergate::meter
