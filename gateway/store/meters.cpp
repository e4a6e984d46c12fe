#include "gateway/store/meters.hpp"

namespace metergate::store {

MeterId Meters::find_or_add(const std::string& name, const metering::Transformers& transformers) {
  if (const auto id = database_.value<MeterId>("SELECT id FROM meters WHERE name = ?", name)) {
    return *id;
  }
  return MeterId{database_.insert(
      "INSERT INTO meters (name, first_ct, first_vt, configured_ct, configured_vt) "
      "VALUES (?1, ?2, ?3, ?2, ?3)",
      name, transformers.ct, transformers.vt)};
}

MeterRow Meters::get(MeterId meter) const {
  Query rows = database_.query(
      "SELECT first_ct, first_vt, configured_ct, configured_vt, serial, register_channels, "
      "interval_channels, files_end, swapped_after, swapped_by FROM meters WHERE id = ?",
      meter);
  if (!rows.next()) throw Failure("the store has lost meter {}", std::int64_t(meter));
  MeterRow row{meter};
  unsigned registers = 0;
  unsigned intervals = 0;
  rows.read(row.first.ct, row.first.vt, row.configured.ct, row.configured.vt, row.serial, registers,
            intervals, row.files_end, row.swapped.last_before, row.swapped.first_after);
  for (const Channel channel : kChannels) {
    row.has_registers[channel] = (registers >> unsigned(channel) & 1) != 0;
    row.has_intervals[channel] = (intervals >> unsigned(channel) & 1) != 0;
  }
  return row;
}

void Meters::set_transformers(MeterId meter, const metering::Transformers& first,
                              const metering::Transformers& configured) {
  database_.run(
      "UPDATE meters SET first_ct = ?, first_vt = ?, configured_ct = ?, configured_vt = ? "
      "WHERE id = ?",
      first.ct, first.vt, configured.ct, configured.vt, meter);
}

void Meters::extend_files_end(MeterId meter, Instant end) {
  database_.run("UPDATE meters SET files_end = ?1 WHERE id = ?2 AND files_end < ?1", end, meter);
}

void Meters::set_serial(MeterId meter, const std::string& serial, metering::Break swapped) {
  database_.run("UPDATE meters SET serial = ?, swapped_after = ?, swapped_by = ? WHERE id = ?",
                serial, swapped.last_before, swapped.first_after, meter);
}

std::optional<std::string> Meters::latest_poll(MeterId meter) const {
  return database_.value<std::string>("SELECT poll FROM latest_polls WHERE meter = ?", meter);
}

void Meters::set_latest_poll(MeterId meter, const std::string& poll) {
  database_.run("INSERT OR REPLACE INTO latest_polls VALUES (?, ?)", meter, poll);
}

std::vector<HourRange> Meters::tried(MeterId meter) const {
  std::vector<HourRange> ranges;
  Query rows = database_.query("SELECT since, until FROM tried WHERE meter = ? ORDER BY 1", meter);
  while (rows.next()) {
    HourRange& range = ranges.emplace_back();
    rows.read(range.from, range.to);
  }
  return ranges;
}

void Meters::add_tried(MeterId meter, HourRange range) {
  if (range.empty()) return;
  for (const HourRange& other : tried(meter)) {
    if (other.to < range.from || other.from > range.to) continue;
    range = {std::min(range.from, other.from), std::max(range.to, other.to)};
    database_.run("DELETE FROM tried WHERE meter = ? AND since = ?", meter, other.from);
  }
  database_.run("INSERT INTO tried VALUES (?, ?, ?)", meter, range.from, range.to);
}

void Meters::forget_tried(MeterId meter, HourRange range) {
  const auto before = tried(meter);
  database_.run("DELETE FROM tried WHERE meter = ?", meter);
  for (const HourRange& one : before) {
    add_tried(meter, one.within({kFirstHour, range.from}));
    add_tried(meter, one.within({range.to, kEndOfTime}));
  }
}

void Meters::add_undated(const std::string& boot, const UndatedPoll& poll) {
  database_.run("INSERT INTO undated_polls VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)", boot,
                poll.uptime, poll.meter, poll.serial, poll.shown);
}

std::vector<UndatedPoll> Meters::take_undated(const std::string& boot, int most) {
  drop_undated_before(boot, 0ms);
  std::vector<UndatedPoll> polls;
  std::int64_t last = 0;
  for (Query rows = database_.query("SELECT id, meter, uptime, serial, shown0, shown1, shown2, "
                                    "shown3 FROM undated_polls ORDER BY id LIMIT ?",
                                    most);
       rows.next();) {
    UndatedPoll& poll = polls.emplace_back();
    rows.read(last, poll.meter, poll.uptime, poll.serial, poll.shown);
  }
  if (!polls.empty()) database_.run("DELETE FROM undated_polls WHERE id <= ?", last);
  return polls;
}

void Meters::drop_undated_before(const std::string& boot, std::chrono::milliseconds uptime) {
  // The rows are in order of time, so the search ends at the first one to keep.
  const auto first_kept = database_.value<std::int64_t>(
      "SELECT id FROM undated_polls WHERE boot = ? AND uptime >= ? ORDER BY id LIMIT 1", boot,
      uptime);
  database_.run("DELETE FROM undated_polls WHERE id < ?", first_kept.value_or(INT64_MAX));
}

}  // namespace metergate::store
