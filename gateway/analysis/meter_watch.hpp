#pragma once

#include <vector>

#include "gateway/analysis/finding.hpp"
#include "gateway/analysis/register_watch.hpp"
#include "gateway/analysis/wiring.hpp"

namespace metergate::analysis {

struct WatchSettings {
  WiringSettings wiring;
  RegisterStep step;
};

// Follows one meter from poll to poll, in a fixed and small amount of memory.
class MeterWatch {
 public:
  explicit MeterWatch(WatchSettings settings = {})
      : wiring_(settings.wiring), register_(settings.step) {}

  // Tells a new watch of a condition left open by an earlier one, which it then clears in time
  // and does not raise again. Kinds that do not come from polls are ignored.
  void resume(Kind kind, Instant from);

  // What changed, in order. A finding without `to` opens a condition. One with `to` clears the open
  // condition of its kind; if there is none, it is a past outage. A kind is open once at most.
  std::vector<Finding> observe(const Poll& poll);

 private:
  using Phases = unsigned;  // bit 0 is L1
  struct Evidence {
    Phases present = 0;
    Phases absent = 0;
  };
  struct Condition {
    Phases open = 0;
    Phases pending = 0;
    int polls = 0;         // in a row that showed `pending`
    bool resumed = false;  // its phases are not known yet
    Instant from;
    Instant pending_from;
  };

  Condition& condition(Kind kind) { return conditions_.at(static_cast<std::size_t>(kind)); }
  Nominal nominal_for(const Instantaneous& values);
  Evidence evidence(Kind kind, const Instantaneous& values, Nominal nominal);
  void debounce(Kind kind, Evidence seen, const Poll& poll, Nominal nominal,
                std::vector<Finding>& changes);

  WiringSettings wiring_;
  std::optional<Nominal> inferred_;
  std::array<Condition, 6> conditions_;
  RegisterWatch register_;
};

}  // namespace metergate::analysis
