#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "gateway/base/text.hpp"
#include "gateway/base/units.hpp"

// Where a Modbus model keeps its values.
namespace metergate::meter {

enum class ValueType : std::uint8_t { kU16, kS16, kU32, kS32, kU64, kS64, kF32 };
inline constexpr Names<ValueType, 7> kValueTypeNames{
    {"u16", "s16", "u32", "s32", "u64", "s64", "f32"}};

enum class WordOrder : std::uint8_t { kHighFirst, kLowFirst };
inline constexpr Names<WordOrder, 2> kWordOrderNames{{"high-first", "low-first"}};

// A run of registers.
struct Span {
  int function = 3;
  int address = 0;
  int count = 1;

  int end() const { return address + count; }
  auto operator<=>(const Span&) const = default;
};

struct Number {
  Span span;
  ValueType type = ValueType::kU16;
  WordOrder order = WordOrder::kHighFirst;

  bool operator==(const Number&) const = default;
};

enum class Quantity : std::uint8_t {
  kEnergy,
  kTariff,
  kVoltage,
  kCurrent,
  kPower,
  kPowerFactor,
  kFrequency
};

// A value that every poll reads.
struct Field {
  Quantity quantity = Quantity::kEnergy;
  int index = 0;  // the channel, tariff or phase, from 0
  Number number;
  MicroWh energy_scale = 0;  // of one count, for energies and tariffs
  double scale = 1;          // for the others: to V, A, W or Hz
  bool folded = false;       // a power factor that runs from -2 to 2 to tell its quadrant

  bool operator==(const Field&) const = default;
};

// A number or a text that names the meter or its type.
struct Label {
  Number number;  // only the span counts for a text
  bool text = false;

  bool operator==(const Label&) const = default;
};

struct RatioRegisters {
  Number primary;
  std::optional<Number> secondary;

  bool operator==(const RatioRegisters&) const = default;
};

enum class ClockFormat : std::uint8_t { kAbb, kSchneider };
inline constexpr Names<ClockFormat, 2> kClockFormatNames{{"abb", "schneider"}};

struct RegisterMap {
  int most_registers = 125;  // in one read
  bool read_gaps = true;     // a read may span unused registers, until the meter refuses one
  std::vector<std::uint64_t> sentinels;  // raw values that mean "none", beside the usual ones
  std::vector<Field> fields;
  std::optional<Label> serial;
  std::optional<Label> type_name;
  std::string type_name_holds;  // what tells this model in a scan
  std::optional<Span> clock;
  ClockFormat clock_format = ClockFormat::kAbb;
  std::optional<RatioRegisters> ct;
  std::optional<RatioRegisters> vt;

  bool operator==(const RegisterMap&) const = default;
};

}  // namespace metergate::meter
