#include "gateway/store/readings.hpp"

#include <algorithm>
#include <stdexcept>

namespace metergate::store {
namespace {

using metering::Source;

constexpr unsigned kVerdictBits = 4;

template <class T>
unsigned pack(const PerChannel<T>& values, unsigned bits) {
  unsigned packed = 0;
  for (const Channel channel : kChannels) {
    packed |= static_cast<unsigned>(values[channel]) << (unsigned(channel) * bits);
  }
  return packed;
}

template <class T>
PerChannel<T> unpack(unsigned packed, unsigned bits) {
  PerChannel<T> values;
  for (const Channel channel : kChannels) {
    values[channel] = static_cast<T>(packed >> (unsigned(channel) * bits) & ((1U << bits) - 1));
  }
  return values;
}

// Most meters count in tenths of a Wh or coarser. Stored as minus the number of tenths, such a
// value is two bytes shorter, which is an eighth of a Mercury site's growth.
constexpr MicroWh kTenth = kMicroWhPerWh / 10;

MicroWh expanded(std::int64_t stored) { return stored < 0 ? -stored * kTenth : stored; }

Energies expanded(Energies stored) {
  for (auto& value : stored.values) {
    if (value) value = expanded(*value);
  }
  return stored;
}

Energies shortened(Energies energy) {
  for (auto& value : energy.values) {
    if (value && *value < 0) throw std::invalid_argument("a reading is never negative");
    if (value && *value % kTenth == 0) value = -*value / kTenth;
  }
  return energy;
}

std::string select_registers(std::string_view where) {
  return fmt::format(
      "SELECT time, source, shown0, shown1, shown2, shown3, offset0, offset1, offset2, offset3, "
      "verdicts, marks, on_schedule FROM registers WHERE meter = ? AND {}",
      where);
}

std::vector<RegisterRow> read_registers(Query rows) {
  std::vector<RegisterRow> result;
  while (rows.next()) {
    RegisterRow& row = result.emplace_back();
    rows.read(row.time, row.source, row.shown, row.offsets);
    row.shown = expanded(row.shown);
    row.verdicts = unpack<metering::Verdict>(rows.read<unsigned>(), kVerdictBits);
    rows.read(row.marks, row.on_schedule);
  }
  return result;
}

std::string usable_in(Channel channel) {
  return fmt::format("shown{} IS NOT NULL AND (verdicts >> {} & 15) <= {}", unsigned(channel),
                     unsigned(channel) * kVerdictBits, unsigned(metering::Verdict::kHeld));
}

}  // namespace

void Readings::put(const RegisterRow& row) {
  RegisterRow merged = row;
  for (const RegisterRow& old : register_rows(row.time, row.time)) {
    if (old.source != row.source) continue;
    merged.marks |= old.marks;
    for (const Channel channel : kChannels) {
      if (row.shown[channel]) continue;
      merged.shown[channel] = old.shown[channel];
      merged.offsets[channel] = old.offsets[channel];
      merged.verdicts[channel] = old.verdicts[channel];
    }
    if (merged == old) return;
  }
  database_.run(
      "INSERT INTO registers VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14) "
      "ON CONFLICT DO UPDATE SET (shown0, shown1, shown2, shown3, offset0, offset1, offset2, "
      "offset3, verdicts, marks, on_schedule) = (?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14)",
      meter_.id, merged.time, merged.source, shortened(merged.shown), merged.offsets,
      pack(merged.verdicts, kVerdictBits), merged.marks, merged.on_schedule);
  note_channels(row.shown, meter_.has_registers);
}

void Readings::put(const IntervalRow& row) {
  const metering::Interval& interval = row.interval;
  const auto run = [&](std::string_view sql, const auto&... more) {
    return database_.run(sql, meter_.id, interval.start, interval.length, row.source,
                         interval.primary, shortened(interval.energy), pack(row.rejected, 1),
                         interval.marks, more...);
  };
  // Not one upsert: its trigger would slow every insert of a long import.
  if (run("INSERT OR IGNORE INTO intervals VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)") == 0) {
    PerChannel<bool> kept;
    for (const Channel channel : kChannels) kept[channel] = !interval.energy[channel];
    run("UPDATE intervals SET energy0 = ifnull(?6, energy0), energy1 = ifnull(?7, energy1), "
        "energy2 = ifnull(?8, energy2), energy3 = ifnull(?9, energy3), "
        "rejected = rejected & ?12 | ?10, marks = ?11 "
        "WHERE (meter, start, minutes, source, is_primary) = (?1, ?2, ?3, ?4, ?5)",
        pack(kept, 1));
  }
  note_channels(interval.energy, meter_.has_intervals);
}

void Readings::note_channels(const Energies& energy, PerChannel<bool>& known) {
  const PerChannel<bool> before = known;
  for (const Channel channel : kChannels) known[channel] = known[channel] || energy[channel];
  if (known == before) return;
  database_.run(
      "UPDATE meters SET register_channels = register_channels | ?, "
      "interval_channels = interval_channels | ? WHERE id = ?",
      pack(meter_.has_registers, 1), pack(meter_.has_intervals, 1), meter_.id);
}

void Readings::put_zone_register(const std::string& zone, Instant time, MicroWh shown) {
  database_.run(
      "INSERT INTO zone_registers VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET shown = ?4",
      meter_.id, zone, time, shown);
}

void Readings::add_clock_change(Instant time) {
  database_.run("INSERT OR IGNORE INTO clock_changes VALUES (?, ?)", meter_.id, time);
}

void Readings::remove_act_registers() {
  database_.run("DELETE FROM registers WHERE meter = ? AND source IN (?, ?)", meter_.id,
                Source::kAct, Source::kOverride);
}

std::vector<RegisterRow> Readings::register_rows(Instant from, Instant to) const {
  static const std::string sql = select_registers("time BETWEEN ? AND ? ORDER BY time, source");
  return read_registers(database_.query(sql, meter_.id, from, to));
}

std::vector<RegisterRow> Readings::entered_rows() const {
  return read_registers(
      database_.query(select_registers("source NOT IN (?, ?) ORDER BY time, source"), meter_.id,
                      Source::kPoll, Source::kStoredProfile));
}

std::vector<IntervalRow> Readings::interval_rows(HourRange hours) const {
  std::vector<IntervalRow> result;
  Query rows = database_.query(
      "SELECT start, minutes, source, is_primary, energy0, energy1, energy2, energy3, marks, "
      "rejected FROM intervals WHERE meter = ? AND start >= ? AND start < ? "
      "ORDER BY start, minutes, source, is_primary",
      meter_.id, Instant(hours.from), Instant(hours.to));
  while (rows.next()) {
    IntervalRow& row = result.emplace_back();
    metering::Interval& one = row.interval;
    rows.read(one.start, one.length, row.source, one.primary, one.energy, one.marks);
    one.energy = expanded(one.energy);
    row.rejected = unpack<bool>(rows.read<unsigned>(), 1);
  }
  return result;
}

std::optional<RegisterRow> Readings::last_usable(Channel channel, Source source,
                                                 Instant until) const {
  if (!meter_.has_registers[channel]) return std::nullopt;
  const auto rows = read_registers(
      database_.query(select_registers("time <= ? AND source = ? AND " + usable_in(channel) +
                                       " ORDER BY time DESC LIMIT 1"),
                      meter_.id, until, source));
  return rows.empty() ? std::nullopt : std::optional(rows.front());
}

PerChannel<std::vector<metering::Break>> Readings::breaks() const {
  PerChannel<std::vector<metering::Break>> result;
  Query rows = database_.query(
      "SELECT channel, last_before, first_after FROM breaks WHERE meter = ? ORDER BY first_after",
      meter_.id);
  while (rows.next()) {
    metering::Break& gap = result[rows.read<Channel>()].emplace_back();
    rows.read(gap.last_before, gap.first_after);
  }
  return result;
}

void Readings::add_break(Source source, Channel channel, metering::Break gap) {
  database_.run("INSERT OR REPLACE INTO breaks VALUES (?, ?, ?, ?, ?)", meter_.id, source, channel,
                gap.first_after, gap.last_before);
}

void Readings::remove_breaks(Source source, Channel channel, Instant after, Instant until) {
  database_.run(
      "DELETE FROM breaks WHERE (meter, source, channel) = (?, ?, ?) AND first_after > ? AND "
      "first_after <= ?",
      meter_.id, source, channel, after, until);
}

std::vector<metering::Slot> Readings::slots(Channel channel, HourRange hours) const {
  std::vector<metering::Slot> result;
  if (!meter_.has_intervals[channel]) return result;
  Query rows = database_.query(
      fmt::format("SELECT start, minutes, energy{0}, source, marks, is_primary FROM intervals "
                  "WHERE meter = ? AND start >= ? AND start < ? AND energy{0} IS NOT NULL "
                  "AND rejected >> {0} & 1 = 0 ORDER BY start, minutes, source, is_primary",
                  unsigned(channel)),
      meter_.id, Instant(hours.from), Instant(hours.to));
  while (rows.next()) {
    metering::Slot& slot = result.emplace_back();
    rows.read(slot.start, slot.length, slot.energy, slot.source, slot.marks, slot.primary);
    slot.energy = expanded(slot.energy);
  }
  return result;
}

std::vector<metering::Register> Readings::registers(Channel channel, Instant from,
                                                    Instant to) const {
  std::vector<metering::Register> result;
  if (!meter_.has_registers[channel]) return result;
  for (const RegisterRow& row : register_rows(from, to)) {
    if (!row.is_usable(channel)) continue;
    result.push_back({row.time, *row.shown[channel] + row.offsets[channel], row.source, row.marks,
                      row.on_schedule});
  }
  return result;
}

std::optional<Instant> Readings::register_until(Channel channel, Instant time) const {
  if (!meter_.has_registers[channel]) return std::nullopt;
  return database_.value<Instant>("SELECT time FROM registers WHERE meter = ? AND time <= ? AND " +
                                      usable_in(channel) + " ORDER BY time DESC LIMIT 1",
                                  meter_.id, time);
}

std::optional<Instant> Readings::register_from(Channel channel, Instant time) const {
  if (!meter_.has_registers[channel]) return std::nullopt;
  return database_.value<Instant>("SELECT time FROM registers WHERE meter = ? AND time >= ? AND " +
                                      usable_in(channel) + " ORDER BY time LIMIT 1",
                                  meter_.id, time);
}

std::vector<Instant> Readings::clock_changes(HourRange hours) const {
  std::vector<Instant> times;
  Query rows =
      database_.query("SELECT time FROM clock_changes WHERE meter = ? AND time >= ? AND time < ?",
                      meter_.id, Instant(hours.from), Instant(hours.to));
  while (rows.next()) times.push_back(rows.read<Instant>());
  return times;
}

std::map<std::string, std::vector<metering::Count>> Readings::zone_registers() const {
  std::map<std::string, std::vector<metering::Count>> zones;
  Query rows = database_.query(
      "SELECT zone, time, shown FROM zone_registers WHERE meter = ? ORDER BY zone, time",
      meter_.id);
  while (rows.next()) {
    metering::Count& count = zones[rows.read<std::string>()].emplace_back();
    rows.read(count.time, count.value);
  }
  return zones;
}

}  // namespace metergate::store
