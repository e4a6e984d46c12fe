#pragma once

#include <optional>
#include <vector>

#include "gateway/base/units.hpp"

namespace metergate::meter {

// The transformer ratios programmed into a meter. They are shown and compared, never applied.
struct StoredRatios {
  std::optional<Ratio> ct;
  std::optional<Ratio> vt;

  bool operator==(const StoredRatios&) const = default;
};

// What a poll reads after the energy registers. Whatever the meter did not give has no value.
struct Details {
  std::vector<Energies> tariffs;  // tariff 1 first; empty if the meter has none
  Instantaneous instantaneous;
};

}  // namespace metergate::meter
