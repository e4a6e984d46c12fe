#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/sim/types.hpp"
#include "gateway/base/text.hpp"

namespace metergate::sim {

// `value` and its default are in brackets.
enum class FaultKind : std::uint8_t {
  // Of a whole bus only.
  kEcho,
  kStaleBytes,  // a new connection first gets the last reply again
  kVanish,      // the adapter or the serial server is gone
  // Of a bus, or of one meter's replies.
  kSilence,    // no answer; the meter goes on counting
  kLateReply,  // [milliseconds, 1000]
  kStrayZero,
  kBursts,  // 16 bytes at a time [milliseconds between them, 16]
  kBadCrc,
  kTruncated,  // the second half of the reply is lost
  // Of a meter: what it answers.
  kRefuseGaps,    // a Modbus read that spans an unused register is refused
  kShortReads,    // longer reads are refused [Modbus registers, 11; Mercury records, 1]
  kDeviceError,   // Modbus exception 4, Mercury status 2
  kZeroRegister,  // energy registers read 0
  kJump,          // active import reads too high [kWh, 100000]
  kWrap,          // energy registers roll over [at this many kWh, 1000000]
  kSentinel,      // energies and instantaneous values read the model's "not available"
  kAllOnes,       // the same with every bit set
  kMaxInteger,    // the same with 0x7FFF...
  kInfinity,      // the same with infinity, where values are floats
  // Of a meter: what it measures.
  kSupplyLoss,     // no answer, no use, an entry in the power log
  kStuckRegister,  // the registers stand still; power and a Mercury profile go on
  kLostPhase,      // no voltage on `phase`, while its current flows
  kOpenCt,         // no current on `phase`
  kReversedCt,     // the power of `phase` counts with the other sign
  kVoltage,        // the voltage of `phase` [volts, 190]
  // Of a meter: things that happen once, at `from`.
  kStepBack,     // active import loses [kWh, the last five minutes]
  kReplacement,  // another meter: registers at 0, no history [its serial number, the next one]
  kClockStep,    // [seconds, 60]
  // Of a meter: the stored records of intervals that end after `from` and by `until`.
  kStaleRecords,       // Mercury: the record of one lap before. ABB: no entry
  kIncompleteRecords,  // Mercury: marked incomplete. ABB: marked doubtful
  kOffGridRecords,     // stamped early [minutes, 1]
};
inline constexpr Names<FaultKind, 31> kFaultNames{{"echo",
                                                   "stale-bytes",
                                                   "vanish",
                                                   "silence",
                                                   "late-reply",
                                                   "stray-zero",
                                                   "bursts",
                                                   "bad-crc",
                                                   "truncated",
                                                   "refuse-gaps",
                                                   "short-reads",
                                                   "device-error",
                                                   "zero-register",
                                                   "jump",
                                                   "wrap",
                                                   "sentinel",
                                                   "all-ones",
                                                   "max-integer",
                                                   "infinity",
                                                   "supply-loss",
                                                   "stuck-register",
                                                   "lost-phase",
                                                   "open-ct",
                                                   "reversed-ct",
                                                   "voltage",
                                                   "step-back",
                                                   "replacement",
                                                   "clock-step",
                                                   "stale-records",
                                                   "incomplete-records",
                                                   "off-grid-records"}};

struct Fault {
  FaultKind kind = FaultKind::kSilence;
  Time from = kFirstHour;
  Time until = kEndOfTime;
  std::optional<int> count;  // it ends after spoiling this many replies
  std::optional<double> value;
  int phase = 0;  // 1 to 3, or 0 for all

  bool holds_at(Time time) const { return from <= time && time < until && count != 0; }
  bool strikes(int some_phase) const { return phase == 0 || phase == some_phase; }
};

// "late-reply count=1 value=700", "silence from=-3d for=12h". A time is ISO 8601 or counts from
// `now`, which is also where the fault begins by default. Throws InputError.
Fault parse_fault(std::string_view text, Time now, const TimeZone& zone);
Time parse_moment(std::string_view text, Time now, const TimeZone& zone);
std::vector<std::string> words_of(std::string_view text);

// The faults of one meter or bus: past, present and to come.
class Faults {
 public:
  void add(const Fault& fault) { all_.push_back(fault); }
  void end(Time now, std::optional<FaultKind> kind);  // all kinds, if none is named

  const std::vector<Fault>& all() const { return all_; }
  const Fault* at(FaultKind kind, Time time) const;
  std::optional<Fault> take(FaultKind kind, Time now);  // uses up one of its count

 private:
  std::vector<Fault> all_;
};

}  // namespace metergate::sim
