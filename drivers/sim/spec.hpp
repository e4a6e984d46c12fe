#pragma once

#include <array>
#include <optional>
#include <string>

#include "drivers/sim/load.hpp"

namespace metergate::sim {

enum class Model : std::uint8_t {
  kSdm630,
  kSdm120,
  kAbbA43,
  kAbbA44,
  kAbbB23,
  kAbbB24,
  kIem3155,
  kIem3255,
  kPm5xxx,
  kEm340,
  kWbMap3e,
  kUmg96,
  kMercury230,
  kMercury234,
  kMercury236
};
inline constexpr Names<Model, 15> kModelNames{
    {"eastron-sdm630", "eastron-sdm120", "abb-a43", "abb-a44", "abb-b23", "abb-b24",
     "schneider-iem3155", "schneider-iem3255", "schneider-pm5xxx", "carlo-gavazzi-em340",
     "wb-map3e", "janitza-umg96", "mercury-230", "mercury-234", "mercury-236"}};

inline bool is_mercury(Model model) { return model >= Model::kMercury230; }

// What is left unset is the model's usual.
struct MercurySpec {
  int constant = 1000;                 // pulses per kWh
  std::optional<bool> scaled_pointer;  // counts records (234, 236), not bytes (230)
  std::optional<bool> large_ring;      // 8192 records (234, 236), not 4096 (230)
  std::optional<bool> one_direction;   // no active export (236)
  int first_slot = 0;                  // where in the ring the first record lies
  std::string password = "111111";     // of level 1: six digits
  bool ascii_password = false;         // as in the "D" models
  Date made{std::chrono::year(2018) / 6 / 26};
};

struct MeterSpec {
  Model model = Model::kSdm630;
  int address = 1;
  std::uint32_t serial = 0;  // 0: 21000000 and the address
  std::optional<int> baud;   // if set, the meter is deaf at any other speed

  // The registers hold `registers` at `since`, and the stored profile begins there.
  Time since = std::chrono::sys_days(std::chrono::year(2026) / 1 / 1);
  PerChannel<MicroWh> registers{
      {5000 * kMicroWhPerKwh, 20 * kMicroWhPerKwh, 1500 * kMicroWhPerKwh, 7 * kMicroWhPerKwh}};
  Load load = Load::generated(2000);
  Load generation;            // active export
  int reactive_percent = 33;  // of the active energy, in each direction

  std::array<double, 3> volts{230.2, 229.4, 231.1};
  std::array<int, 3> phase_percent{36, 33, 31};  // adds up to 100
  double hertz = 49.99;

  // Reported where the model reports them. They never enter a value.
  std::array<int, 2> ct{1, 1};  // primary, secondary
  std::array<int, 2> vt{1, 1};

  std::chrono::minutes utc_offset = 3h;  // of the meter's clock, which keeps no summer time
  Duration clock_error{};                // at `since`
  int drift_ppm = 0;

  bool profile = true;                                 // ABB A43, A44 and Mercury
  std::optional<std::chrono::minutes> profile_period;  // ABB 60, Mercury 30
  int abb_depth = 10'000;                              // entries
  Duration abb_search = 500ms;  // the held reply; as much again for each 30 days back
  MercurySpec mercury;
};

}  // namespace metergate::sim
