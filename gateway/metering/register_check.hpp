#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "gateway/base/time.hpp"
#include "gateway/base/units.hpp"

// Decides which register readings can be billed from.
namespace metergate::metering {

// On the meter's side of the transformers.
struct RegisterLimits {
  Watts most_power = 0;
  MicroWh modulus = 0;  // 0: it never wraps
  MicroWh resolution = 0;
  bool float32 = false;

  // The smallest step that the register can show at this value.
  MicroWh step_at(MicroWh value) const;
  // The most that can be added to a register at `value` in that time.
  MicroWh most_in(std::chrono::seconds time, MicroWh value = 0) const;
};

// The numbers are stored.
enum class Verdict : std::uint8_t {
  kTrusted,
  kHeld,      // a little below the highest reading, which counts in its place
  kDropped,   // far below the last trusted reading
  kJumped,    // further above it than the meter could pass in the time
  kMisdated,  // taken by a clock that was later set back
  kReplaced,  // a control reading of the same time counts in its place
};
inline constexpr Names<Verdict, 6> kVerdictNames{
    {"trusted", "held", "dropped", "jumped", "misdated", "replaced"}};
inline bool is_usable(Verdict verdict) { return verdict <= Verdict::kHeld; }

// A register that only rises: what the meter shows, plus its wraps and any step back.
struct Count {
  Instant time;
  MicroWh value = 0;
};

// No difference may be taken between a reading up to `last_before` and one from `first_after`.
struct Break {
  Instant last_before;
  Instant first_after;

  bool operator==(const Break&) const = default;
};

struct Judgement {
  Verdict verdict = Verdict::kTrusted;
  MicroWh offset = 0;  // added to the shown value, it gives the count
  bool wrapped = false;
  // A new baseline. Readings since its `first_after` that were rejected are trusted after all.
  std::optional<Break> restart;

  bool operator==(const Judgement&) const = default;
};

// Follows one register as a meter reports it, reading after reading.
class RegisterTracker {
 public:
  RegisterTracker() = default;
  explicit RegisterTracker(RegisterLimits limits, std::optional<Count> baseline = {})
      : limits_(limits), baseline_(baseline) {}

  Judgement judge(Instant time, MicroWh shown);

  const std::optional<Count>& baseline() const { return baseline_; }

 private:
  struct Quarantine {
    Verdict verdict;
    Count first;
    Count last;
    int readings;
  };

  Judgement against_baseline(Count reading) const;
  bool continues_quarantine(Count reading) const;
  bool quarantine_is_the_new_truth() const;

  RegisterLimits limits_;
  std::optional<Count> baseline_;
  std::optional<Quarantine> quarantine_;
};

// A reading from a file or an act, or one that is already known to be right.
struct Entered {
  Instant time;
  MicroWh shown = 0;
  std::optional<MicroWh> vouched_offset;  // set for a trusted poll or a control reading
  bool new_meter = false;                 // the first since a known replacement
};

// Judges a whole series in time order. Unlike polls it can be read ahead, which tells a slip of
// the pen from a new register, and the result does not depend on the order of entry.
std::vector<Judgement> review_entered(std::span<const Entered> series,
                                      const RegisterLimits& limits);

}  // namespace metergate::metering
