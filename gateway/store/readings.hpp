#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "gateway/metering/meter_record.hpp"
#include "gateway/metering/readings.hpp"
#include "gateway/store/meters.hpp"

namespace metergate::store {

struct RegisterRow {
  Instant time;
  metering::Source source = metering::Source::kPoll;
  Energies shown;
  PerChannel<MicroWh> offsets;
  PerChannel<metering::Verdict> verdicts;
  metering::Marks marks = 0;
  bool on_schedule = false;

  bool is_usable(Channel channel) const {
    return shown[channel] && metering::is_usable(verdicts[channel]);
  }
  bool operator==(const RegisterRow&) const = default;
};

struct IntervalRow {
  metering::Interval interval;
  metering::Source source = metering::Source::kFile;
  PerChannel<bool> rejected;
};

// One meter's readings. What was shown is never lost; only the verdict on it can change.
class Readings : public metering::MeterRecord {
 public:
  Readings(Database& database, MeterRow meter) : database_(database), meter_(std::move(meter)) {}

  const MeterRow& meter() const { return meter_; }

  // A row that is already there keeps the channels that the new one lacks.
  void put(const RegisterRow& row);
  void put(const IntervalRow& row);
  void put_zone_register(const std::string& zone, Instant time, MicroWh shown);
  void add_clock_change(Instant time);
  // Readings that were copied from acts; the acts themselves stay.
  void remove_act_registers();

  // From `from` to `to`, both included; by time, then source.
  std::vector<RegisterRow> register_rows(Instant from, Instant to) const;
  // All those from files and acts.
  std::vector<RegisterRow> entered_rows() const;
  std::vector<IntervalRow> interval_rows(HourRange hours) const;
  std::optional<RegisterRow> last_usable(Channel channel, metering::Source source,
                                         Instant until) const;

  PerChannel<std::vector<metering::Break>> breaks() const;
  void add_break(metering::Source source, Channel channel, metering::Break gap);
  void remove_breaks(metering::Source source, Channel channel, Instant after, Instant until);

  std::vector<metering::Slot> slots(Channel channel, HourRange hours) const override;
  std::vector<metering::Register> registers(Channel channel, Instant from,
                                            Instant to) const override;
  std::optional<Instant> register_until(Channel channel, Instant time) const override;
  std::optional<Instant> register_from(Channel channel, Instant time) const override;
  std::vector<Instant> clock_changes(HourRange hours) const override;
  std::map<std::string, std::vector<metering::Count>> zone_registers() const override;

 private:
  void note_channels(const Energies& energy, PerChannel<bool>& known);

  Database& database_;
  MeterRow meter_;
};

}  // namespace metergate::store
