#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/meter/register_map.hpp"
#include "gateway/base/toml_section.hpp"
#include "gateway/base/units.hpp"

namespace metergate::meter {

enum class Protocol : std::uint8_t { kModbus, kMercury };
inline constexpr Names<Protocol, 2> kProtocolNames{{"modbus", "mercury"}};

// Secondary values are those at the meter's terminals, so CT and VT ratios apply to them.
enum class Side : std::uint8_t { kSecondary, kPrimary };
inline constexpr Names<Side, 2> kSideNames{{"secondary", "primary"}};

enum class ProfileKind : std::uint8_t { kNone, kAbb, kMercury };
inline constexpr Names<ProfileKind, 3> kProfileKindNames{{"none", "abb", "mercury"}};

struct Model {
  std::string name;   // the file's, without .toml
  std::string title;  // "Eastron SDM630"
  std::vector<std::string> aliases;
  Protocol protocol = Protocol::kModbus;
  Side values = Side::kSecondary;
  int phases = 3;
  // At the terminals. A primary model's values may exceed it by the ratios programmed into it.
  std::int64_t max_power_w = 0;

  std::optional<MicroWh> modulus;  // where the energy registers wrap, if that is known
  MicroWh resolution = 0;          // their step; see `step_at` for a float
  bool float32 = false;

  ProfileKind profile = ProfileKind::kNone;  // that the model may have; a given meter may not
  bool has_clock = false;
  bool clock_correctable = false;

  std::chrono::milliseconds timeout{500};
  std::chrono::milliseconds pause{0};
  std::chrono::milliseconds turnaround{20};  // the usual wait for a reply, to plan reads by

  RegisterMap registers;  // Modbus only

  bool primary() const { return values == Side::kPrimary; }
  bool has_profile() const { return profile != ProfileKind::kNone; }
  // The smallest change that a register can show at this reading.
  MicroWh step_at(MicroWh reading) const;

  bool operator==(const Model&) const = default;
};

// A model file. Throws InputError.
Model read_model(const TomlSection& file, std::string name);

class ModelLibrary {
 public:
  // The shipped models, then each folder's *.toml, which replace earlier ones of the same name.
  // A folder need not exist. Throws InputError.
  static ModelLibrary load(const std::vector<std::filesystem::path>& drop_in_folders = {});

  // By name or alias, whatever the case and the punctuation. Null if there is none.
  std::shared_ptr<const Model> find(std::string_view name) const;
  std::vector<std::string> names() const;  // sorted, without aliases

 private:
  std::map<std::string, std::shared_ptr<const Model>> models_;
};

}  // namespace metergate::meter
