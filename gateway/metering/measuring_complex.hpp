#pragma once

#include <optional>
#include <vector>

#include "gateway/metering/register_check.hpp"

namespace metergate::metering {

// The ratios still to be applied to what a meter shows: 1 for a meter that applies its own.
struct Transformers {
  Ratio ct;
  Ratio vt;

  Ratio ratio() const { return ct * vt; }
  bool operator==(const Transformers&) const = default;
};

struct Replacement {
  std::int64_t id = 0;
  Instant at;
  bool new_meter = false;   // otherwise only the transformers changed
  std::optional<Ratio> ct;  // from `at` on; nothing: as before
  std::optional<Ratio> vt;
  Energies closing;  // the registers just before
  Energies opening;  // and just after
};

// A meter and its transformers over time.
class MeasuringComplex {
 public:
  MeasuringComplex() = default;
  MeasuringComplex(Transformers first, std::vector<Replacement> replacements,
                   PerChannel<std::vector<Break>> breaks);

  Transformers transformers_at(Instant time) const;
  const std::vector<Replacement>& replacements() const { return replacements_; }

  // One register ran on, unreplaced, after `from` and up to `to`.
  bool same_register(Channel channel, Instant from, Instant to) const;

  // The primary energy between two counts. Each is rounded by itself, so consecutive differences
  // never drift from the register. Nothing if a replacement or a break leaves the total unknown.
  std::optional<Wh> energy_between(Channel channel, Count from, Count to) const;

 private:
  bool broken(Channel channel, Instant from, Instant to) const;

  Transformers first_;
  std::vector<Replacement> replacements_;
  PerChannel<std::vector<Break>> breaks_;
};

}  // namespace metergate::metering
