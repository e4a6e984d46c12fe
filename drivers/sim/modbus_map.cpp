#include "drivers/sim/modbus_map.hpp"

#include <map>

namespace metergate::sim {
namespace {

using enum Quantity;

struct Format {
  int words;
  Coding coding;
  bool low_word_first = false;
};
constexpr Format kU16{1, Coding::kUnsigned};
constexpr Format kU32{2, Coding::kUnsigned};
constexpr Format kU64{4, Coding::kUnsigned};
constexpr Format kS16{1, Coding::kSigned};
constexpr Format kS32{2, Coding::kSigned};
constexpr Format kS64{4, Coding::kSigned};
constexpr Format kF32{2, Coding::kFloat};
constexpr Format kS32Swapped{2, Coding::kSigned, true};
constexpr Format kU64Swapped{4, Coding::kUnsigned, true};

// Neighbouring values of one quantity, one for each index.
void put(RegisterTable& table, int address, Quantity quantity, Format format, double unit = 1,
         const std::vector<int>& indexes = {0}) {
  for (const int index : indexes) {
    table.fields.push_back(
        {address, quantity, index, format.words, format.coding, unit, format.low_word_first});
    address += format.words;
  }
}

void put_energies(RegisterTable& table, std::array<int, 4> addresses, Format format, double unit,
                  const std::vector<int>& tariffs = {0}) {
  for (std::size_t channel = 0; channel < addresses.size(); ++channel) {
    put(table, addresses[channel], static_cast<Quantity>(channel), format, unit, tariffs);
  }
}

void put_text(RegisterTable& table, int address, int words, std::string_view text) {
  table.fields.push_back({.address = address, .words = words, .text = text});
}

ModbusMap eastron_map(const std::vector<int>& phases) {
  ModbusMap map{.holding = {{{0xFC00, 0xFC01}}},
                .input = {{{0x0000, 0x017F}}},
                .most_registers = 80,
                .even_only = true};
  put(map.holding, 0xFC00, kSerial, kU32);
  auto& table = map.input;
  put(table, 0x0000, kVolts, kF32, 1, phases);
  put(table, 0x0006, kAmperes, kF32, 1, phases);
  put(table, 0x000C, kWatts, kF32, 1, phases);
  put(table, 0x001E, kPowerFactor, kF32, 1, phases);
  if (phases.size() == 3) {
    put(table, 0x0034, kWatts, kF32);
    put(table, 0x003E, kPowerFactor, kF32);
  }
  put(table, 0x0046, kHertz, kF32);
  put_energies(table, {0x0048, 0x004A, 0x004C, 0x004E}, kF32, 1000);
  put(table, 0x0156, kActiveCombined, kF32, 1000);
  put(table, 0x0158, kReactiveCombined, kF32, 1000);
  return map;
}

ModbusMap abb_map(std::string_view type) {
  ModbusMap map{.holding = {{{0x1000, 0x8EFF}}}, .filler = 0xFFFF};
  auto& table = map.holding;
  put_energies(table, {0x5000, 0x5004, 0x500C, 0x5010}, kU64, 10);
  put(table, 0x5008, kActiveNet, kS64, 10);
  put(table, 0x5014, kReactiveNet, kS64, 10);
  put_energies(table, {0x5170, 0x5190, 0x51B0, 0x51D0}, kU64, 10, {1, 2, 3, 4});
  put(table, 0x5B00, kVolts, kU32, 0.1, {1, 2, 3});
  put(table, 0x5B0C, kAmperes, kU32, 0.01, {1, 2, 3});
  put(table, 0x5B14, kWatts, kS32, 0.01, {0, 1, 2, 3});
  put(table, 0x5B2C, kHertz, kU16, 0.01);
  put(table, 0x5B3A, kPowerFactor, kS16, 0.001, {0, 1, 2, 3});
  put(table, 0x8900, kSerial, kU32);
  put_text(table, 0x8908, 8, "1.0.0");
  put_text(table, 0x8960, 6, type);
  put(table, 0x8A07, kActiveTariff, kU16);
  if (type.starts_with('A')) put(table, 0x8A00, kAbbClock, {3, Coding::kUnsigned});
  if (type[2] == '4') {
    for (const int side : {0, 1}) {
      put(table, 0x8C04 + 4 * side, kCt, kU32, 1, {side});
      put(table, 0x8C06 + 4 * side, kVt, kU32, 1, {side});
    }
  }
  return map;
}

ModbusMap schneider_map(std::string_view name) {
  ModbusMap map{.holding = {{{0, 5999}}}, .filler = 0x8000, .lowest_is_missing = true};
  auto& table = map.holding;
  put_text(table, 49, 20, name);
  put(table, 129, kSerial, kU32);
  put(table, 1844, kSchneiderClock, kU64);
  put(table, 2025, kVt, kF32);
  put(table, 2027, kVt, kU16, 1, {1});
  put(table, 2029, kCt, kU16, 1, {0, 1});
  put(table, 2999, kAmperes, kF32, 1, {1, 2, 3});
  put(table, 3027, kVolts, kF32, 1, {1, 2, 3});
  put(table, 3053, kWatts, kF32, 1000, {1, 2, 3, 0});
  put(table, 3083, kPowerFactor, kF32);
  put(table, 3109, kHertz, kF32);
  put_energies(table, {3203, 3207, 3219, 3223}, kS64, 1);
  if (name.starts_with("iEM")) put(table, 4195, kActiveImport, kS64, 1, {1, 2, 3, 4});
  return map;
}

ModbusMap em340_map() {
  RegisterTable table{{{0x0000, 0x0099}, {0x5000, 0x5006}}};
  put(table, 0x00, kVolts, kS32Swapped, 0.1, {1, 2, 3});
  put(table, 0x0C, kAmperes, kS32Swapped, 0.001, {1, 2, 3});
  put(table, 0x12, kWatts, kS32Swapped, 0.1, {1, 2, 3});
  put(table, 0x28, kWatts, kS32Swapped, 0.1);
  put(table, 0x2E, kPowerFactor, kS16, 0.001, {1, 2, 3, 0});
  put(table, 0x33, kHertz, kS16, 0.1);
  put_energies(table, {0x34, 0x4E, 0x36, 0x50}, kS32Swapped, 100);
  put(table, 0x46, kActiveImport, kS32Swapped, 100, {1, 2});
  put(table, 0x5000, kSerialText, {7, Coding::kUnsigned});
  return {.holding = table, .input = table, .most_registers = 50};
}

ModbusMap wb_map3e_map() {
  RegisterTable table{{{200, 271}, {0x1000, 0x14FF}}};
  put_text(table, 250, 16, "2.3.2");
  put(table, 270, kSerial, kU32);
  put(table, 0x10BC, kPowerFactor, kS16, 0.001, {0, 1, 2, 3});
  put(table, 0x10F8, kHertz, kU16, 0.01);
  put_energies(table, {0x1200, 0x1210, 0x1220, 0x1230}, kU64Swapped, 0.01);
  put(table, 0x1300, kWatts, kS32, 0.00512, {0, 1, 2, 3});
  put(table, 0x1410, kVolts, kU32, 1.52588e-7, {1, 2, 3});
  put(table, 0x1416, kAmperes, kU32, 2.44141e-7, {1, 2, 3});
  return {.holding = table, .input = table, .most_registers = 60};
}

ModbusMap umg96_map() {
  ModbusMap map{.holding = {{{19000, 19121}}}};
  auto& table = map.holding;
  put(table, 19000, kVolts, kF32, 1, {1, 2, 3});
  put(table, 19012, kAmperes, kF32, 1, {1, 2, 3});
  put(table, 19020, kWatts, kF32, 1, {1, 2, 3, 0});
  put(table, 19044, kPowerFactor, kF32, 1, {1, 2, 3});
  put(table, 19050, kHertz, kF32);
  put_energies(table, {19068, 19076, 19100, 19108}, kF32, 1);
  return map;
}

}  // namespace

const ModbusMap& modbus_map(Model model) {
  static const std::map<Model, ModbusMap> maps{
      {Model::kSdm630, eastron_map({1, 2, 3})},    {Model::kSdm120, eastron_map({1})},
      {Model::kAbbA43, abb_map("A43 512-100")},    {Model::kAbbA44, abb_map("A44 552-100")},
      {Model::kAbbB23, abb_map("B23 312-100")},    {Model::kAbbB24, abb_map("B24 352-100")},
      {Model::kIem3155, schneider_map("iEM3155")}, {Model::kIem3255, schneider_map("iEM3255")},
      {Model::kPm5xxx, schneider_map("PM5330")},   {Model::kEm340, em340_map()},
      {Model::kWbMap3e, wb_map3e_map()},           {Model::kUmg96, umg96_map()},
  };
  return maps.at(model);
}

}  // namespace metergate::sim
