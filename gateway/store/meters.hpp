#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gateway/metering/measuring_complex.hpp"
#include "gateway/store/database.hpp"
#include "gateway/store/ids.hpp"

namespace metergate::store {

struct MeterRow {
  MeterId id{};
  metering::Transformers first;
  metering::Transformers configured;
  std::optional<std::string> serial;
  metering::Break swapped;  // when the serial number last changed
  PerChannel<bool> has_registers;
  PerChannel<bool> has_intervals;
  Instant files_end;  // where the latest imported data ends

  bool has_data(Channel channel) const { return has_registers[channel] || has_intervals[channel]; }
};

struct UndatedPoll {
  MeterId meter{};
  std::chrono::milliseconds uptime{};
  std::optional<std::string> serial;
  Energies shown;
};

// What the gateway remembers of each meter beside its readings. A meter is known by its name.
class Meters {
 public:
  explicit Meters(Database& database) : database_(database) {}

  MeterId find_or_add(const std::string& name, const metering::Transformers& transformers);
  MeterRow get(MeterId meter) const;
  void set_transformers(MeterId meter, const metering::Transformers& first,
                        const metering::Transformers& configured);
  void extend_files_end(MeterId meter, Instant end);
  void set_serial(MeterId meter, const std::string& serial, metering::Break swapped);

  std::optional<std::string> latest_poll(MeterId meter) const;
  void set_latest_poll(MeterId meter, const std::string& poll);

  // Ranges that touch are joined.
  std::vector<HourRange> tried(MeterId meter) const;
  void add_tried(MeterId meter, HourRange range);
  void forget_tried(MeterId meter, HourRange range);

  void add_undated(const std::string& boot, const UndatedPoll& poll);
  // Removes and returns the oldest polls of this boot. Those of other boots can never be dated.
  std::vector<UndatedPoll> take_undated(const std::string& boot, int most);
  void drop_undated_before(const std::string& boot, std::chrono::milliseconds uptime);

 private:
  Database& database_;
};

}  // namespace metergate::store
