#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "drivers/link/fault.hpp"
#include "drivers/meter/values.hpp"
#include "gateway/base/time.hpp"
#include "gateway/metering/readings.hpp"

namespace metergate::meter {

using link::Cause;
using link::Fault;
using link::Result;

// The work of one step on a stored profile.
struct ProfilePart {
  std::vector<metering::Interval> intervals;
  std::vector<metering::RegisterReading> readings;
  std::optional<Hour> tried_from;     // from here to the end of the wanted range is settled
  std::optional<Hour> written_until;  // the meter has yet to write later hours: ask again soon
  bool advanced = false;              // it read records that it had not read before
  std::string unusable;               // why there is no profile to read
};

// A meter of any protocol. Only `probe` and `read_energy` must work: for everything else,
// kRefused means that this meter does not have it.
class Driver {
 public:
  virtual ~Driver() = default;

  // The cheapest exchange that shows the meter to be there.
  virtual std::optional<Fault> probe() = 0;

  // A poll is these two in turn. Other meters may be asked in between.
  virtual Result<Energies> read_energy() = 0;
  virtual Details read_details() = 0;

  virtual Result<std::string> read_serial() = 0;
  virtual StoredRatios read_ratios() = 0;

  virtual Result<LocalTime> read_clock() = 0;
  // Moves the clock by a few minutes at most, within one day.
  virtual std::optional<Fault> correct_clock(LocalTime /*shown*/, LocalTime /*right*/) {
    return Fault{Cause::kRefused, "this model's clock cannot be set"};
  }

  // A little more of the stored profile, from the end of `wanted` backwards. Call it again with
  // what is left; other exchanges may come in between.
  virtual Result<ProfilePart> read_profile(HourRange wanted, const TimeZone& zone) = 0;
  // For how long such a step may keep the bus.
  virtual link::Duration longest_profile_step() const { return 2s; }

  // Ask once more for whatever the meter seemed to lack.
  virtual void recheck() = 0;
  // The meter was out of reach, or is another one: nothing in progress can be relied on.
  virtual void reset() = 0;
};

// Something that a meter may lack, and may say so or just keep silent.
class Feature {
 public:
  bool present() const { return misses_ < kGiveUp; }
  void recheck() { misses_ = std::min(misses_, kGiveUp - 1); }

  // Runs `ask` unless the feature has been given up.
  template <class Ask>
  auto use(Ask ask) -> decltype(ask()) {
    if (!present()) return Fault{Cause::kRefused, "the meter does not have it"};
    auto result = ask();
    if (result) {
      misses_ = 0;
    } else if (result.failed_by(Cause::kRefused) || result.failed_by(Cause::kAccess)) {
      misses_ = kGiveUp;
    } else if (!result.failed_by(Cause::kPort) && !result.failed_by(Cause::kStopped)) {
      ++misses_;
    }
    return result;
  }

 private:
  static constexpr int kGiveUp = 2;
  int misses_ = 0;
};

// Nothing unless every part is in range.
std::optional<LocalTime> civil_time(int year, int month, int day, int hour, int minute, int second);

// The moment at which the zone's clocks show `time`; where there are two, the one nearer `near`.
std::optional<Instant> instant_near(LocalTime time, Instant near, const TimeZone& zone);

}  // namespace metergate::meter
