#pragma once

#include <memory>

#include "drivers/sim/clock.hpp"
#include "drivers/sim/fault.hpp"
#include "drivers/sim/frame.hpp"
#include "drivers/sim/spec.hpp"

namespace metergate::sim {

struct PhaseValues {
  double volts = 0;
  double amperes = 0;
  double watts = 0;
  double vars = 0;

  double power_factor() const;  // with the sign of the active power
};

// A reply without its address and checksum.
struct Answer {
  Bytes data;
  Duration held{};  // beyond the usual turnaround
};

// What every meter does, whatever it speaks: it measures, counts and keeps time. All of it is a
// function of the time, the spec and the faults, so any moment can be asked for in any order.
class Meter {
 public:
  static std::unique_ptr<Meter> make(MeterSpec spec);

  Meter(const Meter&) = delete;
  Meter& operator=(const Meter&) = delete;
  virtual ~Meter() = default;

  const MeterSpec& spec() const { return spec_; }
  void inject(const Fault& fault);  // throws InputError for one that only a bus can have
  void clear(Time now, std::optional<FaultKind> kind = std::nullopt);
  Faults& faults() { return faults_; }
  const Faults& faults() const { return faults_; }

  // The truth, for tests to compare with: before rounding, and whatever the replies say.
  MicroWh true_register(Time time, Channel channel = Channel::kActiveImport) const;
  MicroWh true_energy(Time from, Time to, Channel channel = Channel::kActiveImport) const;
  std::array<PhaseValues, 3> phases(Time time) const;
  PhaseValues all_phases(Time time) const;  // the sums
  std::uint32_t serial(Time time) const;
  const MeterClock& clock() const { return clock_; }
  Time installed(Time now) const;  // `since`, or the last replacement

  // Requests that broke the model's rules, and so show a fault in their sender.
  int misuses() const { return misuses_; }

  // A request without its address and checksum. Nothing is silence.
  virtual std::optional<Answer> answer(ByteView request, Time now) = 0;

 protected:
  explicit Meter(MeterSpec spec);

  // Tariff 0 is the sum, 1 the day and 2 the night. The others stay empty.
  MicroWh tariff_register(Time time, Channel channel, int tariff) const;

  // What the faults make of the registers in one reply.
  struct Distortion {
    bool zero = false;
    MicroWh jump = 0;
    MicroWh modulus = 0;

    MicroWh operator()(MicroWh value, Channel channel) const;
  };
  Distortion take_distortion(Time now);
  std::optional<FaultKind> take_sentinel(Time now);

  void set_clock(Time now, ClockTime to) { clock_.step(now, to - clock_.shown(now)); }
  void note_misuse() { ++misuses_; }

 private:
  int signed_percent(int phase, Time time) const;
  MicroWh counted(Time from, Time to, Channel channel, bool by_register) const;
  MicroWh night_register(Time time, Channel channel) const;

  struct NightsSoFar {
    Time installed;
    Time until;
    MicroWh energy = 0;
  };

  MeterSpec spec_;
  Faults faults_;
  MeterClock clock_;
  int misuses_ = 0;
  mutable PerChannel<std::optional<NightsSoFar>> nights_;  // spares a sum over every past night
};

}  // namespace metergate::sim
