#pragma once

#include "gateway/analysis/finding.hpp"
#include "gateway/base/units.hpp"

namespace metergate::analysis {

inline constexpr int kPollsToChange = 3;

// One successful poll, on the meter's side.
struct Poll {
  Instant time;
  Instantaneous values;
  Energies registers;
};

// The defaults suit the coarsest model. The true step finds a stuck register sooner.
struct RegisterStep {
  MicroWh least = 100 * kMicroWhPerWh;
  bool float32 = true;  // the step grows with the value
};

// The part of a MeterWatch that holds the active registers against the power.
class RegisterWatch {
 public:
  explicit RegisterWatch(RegisterStep step) : step_(step) {}

  void resume_stuck(Instant from) { stuck_from_ = from; }
  std::optional<Finding> observe(const Poll& poll);

 private:
  struct Sample {
    Instant time;
    double watts = 0;  // also when unknown
    MicroWh imported = 0;
    std::optional<MicroWh> exported;

    std::optional<MicroWh> counting() const { return watts < 0 ? exported : imported; }
  };
  struct Standstill {
    Instant from;
    int loaded_polls = 0;
    double uncounted_wh = 0;
    bool had_silence = false;
  };

  double step_wh(const Sample& sample) const;
  std::optional<Finding> on_move(const Sample& sample);
  std::optional<Finding> on_standstill(const Sample& sample, double watts);

  RegisterStep step_;
  std::optional<Sample> last_;
  Standstill standstill_;
  std::optional<Instant> stuck_from_;
  std::optional<std::pair<Instant, Instant>> idle_silence_;
};

}  // namespace metergate::analysis
