#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "gateway/base/exact.hpp"
#include "gateway/base/text.hpp"

namespace metergate {

using Wh = std::int64_t;     // on the primary side; varh in the reactive channels
using Watts = std::int64_t;  // on the primary side

// Energy as a meter or a file states it, before any ratio: millionths of a Wh, up to 9.2e9 kWh.
using MicroWh = std::int64_t;
inline constexpr MicroWh kMicroWhPerWh = 1'000'000;
inline constexpr MicroWh kMicroWhPerKwh = 1'000'000'000;

// The ratio is applied first, then the result is rounded, halves up.
Wh to_primary(MicroWh shown, Ratio ratio);

inline std::string format_kwh(Wh energy) { return format_decimal(energy, 3); }
inline std::string format_shown_kwh(MicroWh shown) { return format_trimmed(shown, 9, 3); }

// The numbers are stored and sent.
enum class Channel : std::uint8_t {
  kActiveImport,
  kActiveExport,
  kReactiveImport,
  kReactiveExport
};
inline constexpr std::array kChannels{Channel::kActiveImport, Channel::kActiveExport,
                                      Channel::kReactiveImport, Channel::kReactiveExport};
inline constexpr Names<Channel, 4> kChannelNames{
    {"active-import", "active-export", "reactive-import", "reactive-export"}};

template <class T>
struct PerChannel {
  std::array<T, kChannels.size()> values{};

  T& operator[](Channel channel) { return values[static_cast<std::size_t>(channel)]; }
  const T& operator[](Channel channel) const { return values[static_cast<std::size_t>(channel)]; }
  bool operator==(const PerChannel&) const = default;
};

// A channel that is not measured has no value. It is never zero.
using Energies = PerChannel<std::optional<MicroWh>>;

// Instantaneous values. They are shown and checked, never billed.
struct Instantaneous {
  using PerPhase = std::array<std::optional<double>, 3>;

  int phases = 3;
  PerPhase voltage_v;
  PerPhase current_a;
  PerPhase power_w;  // negative when exporting
  PerPhase power_factor;
  std::optional<double> frequency_hz;
};

}  // namespace metergate
