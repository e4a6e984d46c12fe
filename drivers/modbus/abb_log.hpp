#pragma once

#include <map>
#include <optional>
#include <vector>

#include "drivers/meter/driver.hpp"
#include "drivers/modbus/client.hpp"
#include "drivers/modbus/decode.hpp"

namespace metergate::modbus {

struct AbbEntry {
  LocalTime time;
  std::optional<std::int64_t> counts;  // nothing if the entry is empty or doubtful
  metering::Marks marks = 0;
};

// Eight registers. Nothing if they hold no time stamp.
std::optional<AbbEntry> decode_abb_entry(WordView words);

// The load profile of an ABB A43 or A44: one log of register snapshots for each channel.
// A window of days is read back channel by channel, and handed over with the channels joined.
class AbbLog {
 public:
  explicit AbbLog(Client& client) : client_(client) {}

  link::Result<meter::ProfilePart> step(HourRange wanted, const TimeZone& zone);
  link::Duration longest_step() const { return 2s + 2 * slowest_search_; }
  void reset();

 private:
  struct Log {
    int number = 0;
    Channel channel = Channel::kActiveImport;
    MicroWh scale = 0;
    std::chrono::minutes interval{};
  };
  struct Window {
    HourRange hours;
    std::size_t log = 0;
    bool positioned = false;      // the meter's block is the next one to read
    std::optional<Instant> last;  // the oldest entry so far of this log
    std::optional<Instant> kept;  // and the oldest that became a reading
    std::optional<Instant> ended_at;
    int idle_blocks = 0;
    bool exhausted = false;         // active import has nothing older
    std::optional<Instant> newest;  // of active import
    std::map<Instant, metering::RegisterReading> readings;
  };

  link::Result<meter::ProfilePart> survey();
  void adopt(int number, const Words& description);
  std::optional<link::Fault> seek(const TimeZone& zone);
  link::Result<bool> read_block(const TimeZone& zone);
  bool take(const AbbEntry& entry, const TimeZone& zone);
  meter::ProfilePart close_window(HourRange wanted);
  link::Result<meter::ProfilePart> fail(const link::Fault& fault);

  Client& client_;
  int surveyed_ = 0;
  std::vector<Log> logs_;  // active import first
  std::optional<Window> window_;
  link::Duration search_timeout_ = 20s;
  link::Duration slowest_search_{};
};

}  // namespace metergate::modbus
