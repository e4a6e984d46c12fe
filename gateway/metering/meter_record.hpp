#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "gateway/metering/hour.hpp"
#include "gateway/metering/register_check.hpp"

namespace metergate::metering {

// Where a reading came from. Where two disagree, the later in this list counts.
// The numbers are stored.
enum class Source : std::uint8_t {
  kAct,            // a reading taken with an act
  kFile,           // an imported file
  kPoll,           // the live register
  kStoredProfile,  // the meter's own memory
  kOverride,       // a control reading, or a file imported in place of other data
};
inline constexpr Names<Source, 5> kSourceNames{
    {"act", "file", "poll", "stored profile", "override"}};
inline bool is_from_meter(Source source) {
  return source == Source::kPoll || source == Source::kStoredProfile;
}

// One channel of an accepted interval.
struct Slot {
  Instant start;
  std::chrono::minutes length{};
  MicroWh energy = 0;
  Source source = Source::kFile;
  Marks marks = 0;
  bool primary = false;
};

// One channel of a usable register reading.
struct Register {
  Instant time;
  MicroWh count = 0;
  Source source = Source::kFile;
  Marks marks = 0;
  bool on_schedule = false;  // a poll whose predecessor succeeded too
};

// All that is known from one meter, in time order. The store implements it.
class MeterRecord {
 public:
  virtual ~MeterRecord() = default;

  virtual std::vector<Slot> slots(Channel channel, HourRange hours) const = 0;
  // From `from` to `to`, both included.
  virtual std::vector<Register> registers(Channel channel, Instant from, Instant to) const = 0;
  // The time of the nearest usable reading at or before, or at or after, `time`.
  virtual std::optional<Instant> register_until(Channel channel, Instant time) const = 0;
  virtual std::optional<Instant> register_from(Channel channel, Instant time) const = 0;
  virtual std::vector<Instant> clock_changes(HourRange hours) const = 0;
  // Active import by zone of the day, as it was entered.
  virtual std::map<std::string, std::vector<Count>> zone_registers() const = 0;
};

}  // namespace metergate::metering
