// The schema of a model file.
#include <fmt/core.h>

#include <charconv>
#include <limits>

#include "drivers/meter/model.hpp"

namespace metergate::meter {
namespace {

constexpr int kLastAddress = 0xFFFF;

int registers_of(ValueType type) {
  constexpr std::array kCounts{1, 1, 2, 2, 4, 4, 2};
  return kCounts.at(static_cast<std::size_t>(type));
}

int small_integer(const TomlSection& section, std::string_view key, int least, int most,
                  int otherwise) {
  return static_cast<int>(section.integer(key, least, most).value_or(otherwise));
}

class MapReader {
 public:
  explicit MapReader(const TomlSection& file)
      : file_(file),
        function_(static_cast<int>(file.required("function", &TomlSection::integer, 3, 4))) {
    const auto order = file.choice("word_order", kWordOrderNames);
    if (!order)
      file.fail("word_order", R"(the file lacks word_order: "high-first" or "low-first")");
    order_ = *order;
  }

  RegisterMap read(int phases) {
    map_.most_registers = small_integer(file_, "max_registers", 1, 125, 125);
    map_.read_gaps = file_.flag("read_gaps").value_or(true);
    for (const std::string& text : file_.texts("sentinels")) read_sentinel(text);
    read_energies(file_.required("energy", &TomlSection::section));
    read_phases("voltage", Quantity::kVoltage, phases);
    read_phases("current", Quantity::kCurrent, phases);
    read_phases("power", Quantity::kPower, phases);
    read_phases("power_factor", Quantity::kPowerFactor, phases);
    read_frequency();
    read_labels();
    read_clock();
    map_.ct = read_ratio("ct");
    map_.vt = read_ratio("vt");
    return map_;
  }

 private:
  Span span(const TomlSection& section, std::string_view key, std::int64_t address,
            int count) const {
    const Span span{small_integer(section, "function", 3, 4, function_), static_cast<int>(address),
                    count};
    if (span.end() > kLastAddress + 1) section.fail(key, "the value runs past register 65535");
    if (count > map_.most_registers) {
      section.fail(key, fmt::format("the value takes {} registers; raise max_registers", count));
    }
    return span;
  }

  Number number(const TomlSection& section, std::string_view key, std::int64_t address) const {
    const auto type = section.choice("type", kValueTypeNames);
    if (!type) section.fail_missing("type");
    return {span(section, key, address, registers_of(*type)), *type,
            section.choice("word_order", kWordOrderNames).value_or(order_)};
  }

  static std::int64_t address_of(const TomlSection& section) {
    return section.required("address", &TomlSection::integer, 0, kLastAddress);
  }

  void add(const TomlSection& section, std::string_view key, std::int64_t address, Field field) {
    field.number = number(section, key, address);
    const Span& own = field.number.span;
    for (const Field& other : map_.fields) {
      const Span& taken = other.number.span;
      if (taken.function == own.function && taken.address < own.end() &&
          own.address < taken.end()) {
        section.fail(key, fmt::format("the value at {} overlaps the one at {}; check the addresses "
                                      "and the type",
                                      own.address, taken.address));
      }
    }
    map_.fields.push_back(field);
  }

  void read_sentinel(const std::string& text) {
    std::uint64_t value = 0;
    const char* end = text.data() + text.size();
    const bool prefixed = text.starts_with("0x") && text.size() > 2 && text.size() <= 18;
    if (!prefixed || std::from_chars(text.data() + 2, end, value, 16).ptr != end) {
      file_.fail("sentinels", R"(a sentinel is up to 16 hexadecimal digits, such as "0x80008000")");
    }
    map_.sentinels.push_back(value);
  }

  // Active import comes first: it is the one field that every model has.
  void read_energies(const TomlSection& section) {
    const std::vector<std::string> channels{"active_import", "active_export", "reactive_import",
                                            "reactive_export"};
    auto keys = channels;
    keys.insert(keys.end(),
                {"tariffs", "type", "scale_kwh", "modulus_kwh", "function", "word_order"});
    section.allow(keys);
    const MicroWh scale = section.required("scale_kwh", &TomlSection::decimal, 9);
    if (scale <= 0 || scale > 1000 * kMicroWhPerKwh) {
      section.fail("scale_kwh",
                   "scale_kwh is one count in kWh, above 0 and up to 1000: 0.001 for Wh");
    }
    if (!section.has(channels[0])) section.fail_missing(channels[0]);
    int index = 0;
    for (const std::string& key : channels) {
      if (const auto address = section.integer(key, 0, kLastAddress)) {
        add(section, key, *address, {.index = index, .energy_scale = scale});
      }
      ++index;
    }
    const auto tariffs = section.integers("tariffs", 0, kLastAddress);
    if (tariffs.size() > 8) section.fail("tariffs", "a model may have 8 tariffs at most");
    index = 0;
    for (const auto address : tariffs) {
      add(section, "tariffs", address,
          {.quantity = Quantity::kTariff, .index = index++, .energy_scale = scale});
    }
  }

  static double scale_of(const TomlSection& section) {
    const double scale = section.real("scale").value_or(1);
    if (scale == 0) section.fail("scale", "scale cannot be 0; leave it out to mean 1");
    return scale;
  }

  void read_phases(std::string_view name, Quantity quantity, int phases) {
    const auto section = file_.section(name);
    if (!section) return;
    std::vector<std::string> keys{"addresses", "type", "scale", "function", "word_order"};
    if (quantity == Quantity::kPowerFactor) keys.emplace_back("folded");
    section->allow(keys);
    const auto addresses = section->integers("addresses", 0, kLastAddress);
    if (addresses.empty() || std::ssize(addresses) > phases) {
      section->fail("addresses",
                    fmt::format("addresses must list one register for each phase, L1 first, and "
                                "{} at most",
                                phases));
    }
    int index = 0;
    for (const auto address : addresses) {
      add(*section, "addresses", address,
          {.quantity = quantity,
           .index = index++,
           .scale = scale_of(*section),
           .folded = section->flag("folded").value_or(false)});
    }
  }

  void read_frequency() {
    const auto section = file_.section("frequency");
    if (!section) return;
    section->allow({"address", "type", "scale", "function", "word_order"});
    add(*section, "address", address_of(*section),
        {.quantity = Quantity::kFrequency, .scale = scale_of(*section)});
  }

  Label label(const TomlSection& section) const {
    const auto length = section.integer("text_registers", 1, 32);
    if (!length) return {number(section, "address", address_of(section))};
    if (section.has("type")) section.fail("type", "keep either type or text_registers");
    return {{span(section, "address", address_of(section), static_cast<int>(*length))}, true};
  }

  void read_labels() {
    if (const auto section = file_.section("serial")) {
      section->allow({"address", "type", "text_registers", "function", "word_order"});
      map_.serial = label(*section);
    }
    if (const auto section = file_.section("type_name")) {
      section->allow({"address", "type", "text_registers", "function", "word_order", "holds"});
      map_.type_name = label(*section);
      map_.type_name_holds = section->required("holds", &TomlSection::text);
    }
  }

  void read_clock() {
    const auto section = file_.section("clock");
    if (!section) return;
    section->allow({"address", "format", "function"});
    const auto format = section->choice("format", kClockFormatNames);
    if (!format) section->fail_missing("format");
    map_.clock_format = *format;
    map_.clock =
        span(*section, "address", address_of(*section), format == ClockFormat::kAbb ? 3 : 4);
  }

  std::optional<RatioRegisters> read_ratio(std::string_view name) const {
    const auto section = file_.section(name);
    if (!section) return std::nullopt;
    section->allow({"primary", "secondary"});
    const auto part = [&](const TomlSection& place) {
      place.allow({"address", "type", "function", "word_order"});
      return number(place, "address", address_of(place));
    };
    RatioRegisters ratio{part(section->required("primary", &TomlSection::section))};
    if (const auto secondary = section->section("secondary")) ratio.secondary = part(*secondary);
    return ratio;
  }

  const TomlSection& file_;
  int function_;
  WordOrder order_ = WordOrder::kHighFirst;
  RegisterMap map_;
};

std::optional<MicroWh> read_modulus(const TomlSection& energy, const Field& field) {
  if (const auto modulus = energy.decimal("modulus_kwh", 9)) {
    if (*modulus <= field.energy_scale)
      energy.fail("modulus_kwh", "modulus_kwh must exceed one count");
    return modulus;
  }
  constexpr std::array kBits{16, 15, 32, 31};  // no int64 of MicroWh holds the wider types' range
  const auto type = static_cast<std::size_t>(field.number.type);
  if (type >= kBits.size()) return std::nullopt;
  if (field.energy_scale > std::numeric_limits<MicroWh>::max() >> kBits.at(type))
    return std::nullopt;
  return field.energy_scale << kBits.at(type);
}

void read_modbus_model(const TomlSection& file, Model& model) {
  model.registers = MapReader(file).read(model.phases);
  const Field& energy = model.registers.fields.front();
  model.float32 = energy.number.type == ValueType::kF32;
  model.resolution = model.float32 ? kMicroWhPerWh : energy.energy_scale;
  model.modulus = read_modulus(*file.section("energy"), energy);
  model.has_clock = model.registers.clock.has_value();
  model.profile = file.choice("profile", kProfileKindNames).value_or(ProfileKind::kNone);
  if (model.profile == ProfileKind::kMercury) {
    file.fail("profile", R"(a Modbus model's profile is "abb" or "none")");
  }
}

// The protocol fixes all of this.
void describe_mercury(Model& model) {
  model.resolution = kMicroWhPerWh;
  model.modulus = kMicroWhPerWh << 32;
  model.profile = ProfileKind::kMercury;
  model.has_clock = true;
  model.clock_correctable = true;
}

}  // namespace

Model read_model(const TomlSection& file, std::string name) {
  Model model{.name = std::move(name)};
  model.protocol = file.choice("protocol", kProtocolNames).value_or(Protocol::kModbus);
  std::vector<std::string> keys{"title",        "aliases",    "protocol", "values",       "phases",
                                "max_power_kw", "timeout_ms", "pause_ms", "turnaround_ms"};
  if (model.protocol == Protocol::kModbus) {
    keys.insert(keys.end(), {"function", "word_order", "max_registers", "read_gaps", "sentinels",
                             "profile", "energy", "voltage", "current", "power", "power_factor",
                             "frequency", "serial", "type_name", "clock", "ct", "vt"});
  }
  file.allow(keys);

  model.title = file.text("title").value_or(model.name);
  model.aliases = file.texts("aliases");
  const auto values = file.choice("values", kSideNames);
  if (!values) {
    file.fail("values", R"(the file lacks values: "primary" if the meter applies its own )"
                        R"(transformer ratios, otherwise "secondary")");
  }
  model.values = *values;
  model.phases = small_integer(file, "phases", 1, 3, 3);
  model.max_power_w = file.required("max_power_kw", &TomlSection::decimal, 3);
  if (model.max_power_w <= 0 || model.max_power_w > 1'000'000'000) {
    file.fail("max_power_kw", "max_power_kw must be above 0 and up to 1000000");
  }
  model.timeout = small_integer(file, "timeout_ms", 10, 60'000, 500) * 1ms;
  model.pause = small_integer(file, "pause_ms", 0, 10'000, 0) * 1ms;
  model.turnaround = small_integer(file, "turnaround_ms", 0, 10'000, 20) * 1ms;
  if (model.protocol == Protocol::kModbus) {
    read_modbus_model(file, model);
  } else {
    describe_mercury(model);
  }
  return model;
}

}  // namespace metergate::meter
