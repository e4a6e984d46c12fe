#pragma once

#include <vector>

#include "drivers/sim/spec.hpp"

namespace metergate::sim {

enum class Quantity : std::uint8_t {
  // Energies, in Wh or varh. `index` is the tariff.
  kActiveImport,
  kActiveExport,
  kReactiveImport,
  kReactiveExport,
  kActiveNet,
  kReactiveNet,
  kActiveCombined,
  kReactiveCombined,
  // Instantaneous values. `index` is the phase, or 0 for the total.
  kVolts,
  kAmperes,
  kWatts,
  kPowerFactor,
  kHertz,
  // Settings. `index` is 0 for the primary side and 1 for the secondary.
  kCt,
  kVt,
  kSerial,
  kActiveTariff,
  kSerialText,
  kText,
  kAbbClock,
  kSchneiderClock,
};

enum class Coding : std::uint8_t { kUnsigned, kSigned, kFloat };

struct MapField {
  int address = 0;
  Quantity quantity = Quantity::kText;
  int index = 0;
  int words = 2;
  Coding coding = Coding::kUnsigned;
  double unit = 1;  // what one count is worth
  bool low_word_first = false;
  std::string_view text;
};

// The registers that one Modbus function reads.
struct RegisterTable {
  std::vector<std::pair<int, int>> blocks;  // first and last address; a read stays within one
  std::vector<MapField> fields;
};

struct ModbusMap {
  RegisterTable holding;  // function 3
  RegisterTable input;    // function 4
  int most_registers = 125;
  bool even_only = false;          // both the address and the count
  std::uint16_t filler = 0;        // what an unused register reads
  bool lowest_is_missing = false;  // a signed "not available" is 0x8000..., not 0x7FFF...
};

const ModbusMap& modbus_map(Model model);

}  // namespace metergate::sim
