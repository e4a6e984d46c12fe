#include "gateway/store/hours.hpp"

#include <algorithm>
#include <tuple>

namespace metergate::store {
namespace {

using metering::HourRevision;

// Where the parts of a channel's notes begin. A plain measured hour is 0, which takes no room.
constexpr unsigned kMethodBit = 4;
constexpr unsigned kMarksBit = 10;
constexpr unsigned kDonorBit = 20;

std::uint64_t notes_of(const metering::HourValue& value) {
  const auto donor = value.donor ? std::uint64_t(value.donor->time_since_epoch().count()) + 1 : 0;
  return std::uint64_t(value.quality) | std::uint64_t(value.method) << kMethodBit |
         std::uint64_t(value.marks) << kMarksBit | donor << kDonorBit;
}

metering::HourValue value_from(Hour start, std::optional<Wh> energy, std::uint64_t notes) {
  const auto bits = [&](unsigned from, unsigned to) { return notes % (1ULL << to) >> from; };
  metering::HourValue value{start,
                            energy,
                            metering::Quality(bits(0, kMethodBit)),
                            metering::Method(bits(kMethodBit, kMarksBit)),
                            std::nullopt,
                            metering::Marks(bits(kMarksBit, kDonorBit))};
  if (const auto donor = static_cast<std::int64_t>(notes >> kDonorBit); donor > 0) {
    value.donor = Hour(std::chrono::hours(donor - 1));
  }
  return value;
}

std::string select_channel(Channel channel, std::string_view more_columns = "") {
  return fmt::format(
      "SELECT hour, revision, energy{0}, notes{0}{1} FROM hour_rows WHERE point = ? AND hour >= ? "
      "AND hour < ? AND notes{0} IS NOT NULL ORDER BY hour, revision",
      unsigned(channel), more_columns);
}

HourRevision read_hour(Query& rows, Channel channel) {
  Hour start;
  int revision = 0;
  std::optional<Wh> energy;
  std::uint64_t notes = 0;
  rows.read(start, revision, energy, notes);
  return {channel, revision, value_from(start, energy, notes)};
}

}  // namespace

PointId Hours::find_or_add_point(const std::string& name) {
  const auto id = database_.value<PointId>("SELECT id FROM points WHERE name = ?", name);
  return id ? *id : PointId{database_.insert("INSERT INTO points (name) VALUES (?)", name)};
}

PointRow Hours::point(PointId point) const {
  Query rows = database_.query(
      "SELECT meter, terms, fresh_until, stale_cause, pruned_until FROM points WHERE id = ?",
      point);
  if (!rows.next()) throw Failure("the store has lost point {}", std::int64_t(point));
  PointRow row;
  rows.read(row.meter, row.terms, row.fresh_until, row.stale_cause, row.pruned_until);
  return row;
}

void Hours::set_terms(PointId point, MeterId meter, const std::string& terms) {
  database_.run("UPDATE points SET meter = ?, terms = ? WHERE id = ?", meter, terms, point);
}

void Hours::mark_stale(PointId point, Hour from, const std::string& cause) {
  database_.run(
      "UPDATE points SET fresh_until = min(fresh_until, ?1), stale_cause = iif(?2 = '', "
      "stale_cause, ?2) "
      "WHERE id = ?3 AND (fresh_until > ?1 OR stale_cause = '' AND ?2 <> '')",
      from, cause, point);
}

void Hours::mark_fresh(PointId point, Hour until) {
  database_.run(
      "UPDATE points SET fresh_until = ?1, stale_cause = '' "
      "WHERE id = ?2 AND (fresh_until <> ?1 OR stale_cause <> '')",
      until, point);
}

std::int64_t Hours::add_change(Instant time, const std::string& cause) {
  const auto same = database_.value<std::int64_t>(
      "SELECT id FROM (SELECT * FROM changes ORDER BY id DESC LIMIT 1) WHERE time = ? AND cause = "
      "?",
      time, cause);
  return same ? *same : database_.insert("INSERT INTO changes VALUES (NULL, ?, ?)", time, cause);
}

void Hours::add(PointId point, const HourRevision& hour, std::int64_t change) {
  static const auto sql = [] {
    PerChannel<std::string> texts;
    for (const Channel channel : kChannels) {
      texts[channel] = fmt::format(
          "INSERT INTO hour_rows (point, hour, revision, change, energy{0}, notes{0}) "
          "VALUES (?1, ?2, ?3, ?4, ?5, ?6) "
          "ON CONFLICT DO UPDATE SET energy{0} = ?5, notes{0} = ?6 WHERE notes{0} IS NULL",
          unsigned(channel));
    }
    return texts;
  }();
  const metering::HourValue& value = hour.value;
  if (database_.run(sql[hour.channel], point, value.start, hour.revision, change, value.energy,
                    notes_of(value)) == 0) {
    throw Failure("point {} already has this revision of an hour", std::int64_t(point));
  }
}

void Hours::update_notes(PointId point, const HourRevision& hour) {
  database_.run(fmt::format("UPDATE hour_rows SET notes{0} = ? "
                            "WHERE (point, hour, revision) = (?, ?, ?) AND notes{0} IS NOT NULL",
                            unsigned(hour.channel)),
                notes_of(hour.value), point, hour.value.start, hour.revision);
}

std::vector<HourRevision> Hours::current(PointId point, Channel channel, HourRange hours) const {
  std::vector<HourRevision> result;
  Query rows = database_.query(select_channel(channel), point, hours.from, hours.to);
  while (rows.next()) {
    const HourRevision one = read_hour(rows, channel);
    if (!result.empty() && result.back().value.start == one.value.start) result.pop_back();
    result.push_back(one);
  }
  return result;
}

std::vector<HourRevision> Hours::all(PointId point, HourRange hours,
                                     std::optional<std::int64_t> change) const {
  std::vector<HourRevision> result;
  Query rows = database_.query(
      "SELECT hour, revision, energy0, energy1, energy2, energy3, notes0, notes1, notes2, notes3 "
      "FROM hour_rows WHERE point = ? AND hour >= ? AND hour < ? AND change = ifnull(?, change)",
      point, hours.from, hours.to, change);
  while (rows.next()) {
    Hour start;
    int revision = 0;
    PerChannel<std::optional<Wh>> energy;
    PerChannel<std::optional<std::uint64_t>> notes;
    rows.read(start, revision, energy, notes);
    for (const Channel channel : kChannels) {
      if (!notes[channel]) continue;
      result.push_back({channel, revision, value_from(start, energy[channel], *notes[channel])});
    }
  }
  std::ranges::sort(result, {}, [](const HourRevision& one) {
    return std::tuple(one.value.start, one.channel, one.revision);
  });
  return result;
}

std::vector<DatedRevision> Hours::history(PointId point, Channel channel, Hour hour) const {
  std::vector<DatedRevision> result;
  Query rows = database_.query(select_channel(channel,
                                              ", (SELECT time FROM changes WHERE id = change)"
                                              ", (SELECT cause FROM changes WHERE id = change)"),
                               point, hour, hour + 1h);
  while (rows.next()) {
    result.push_back({read_hour(rows, channel)});
    rows.read(result.back().made, result.back().cause);
  }
  return result;
}

HourRange Hours::extent(PointId point) const {
  const auto first =
      database_.value<Hour>("SELECT min(hour) FROM hour_rows WHERE point = ?", point);
  const auto last = database_.value<Hour>("SELECT max(hour) FROM hour_rows WHERE point = ?", point);
  return first && last ? HourRange{*first, *last + 1h} : HourRange{};
}

}  // namespace metergate::store
