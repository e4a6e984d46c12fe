#include "gateway/store/hours.hpp"

namespace metergate::store {
namespace {

using metering::HourRevision;

std::string select_hours(std::string_view where, std::string_view more_columns = "") {
  return fmt::format(
      "SELECT hour, channel, revision, energy, quality, method, donor, marks{} FROM hours "
      "WHERE point = ? AND hour >= ? AND hour < ? AND {} ORDER BY hour, channel, revision",
      more_columns, where);
}

HourRevision read_hour(Query& rows) {
  HourRevision one;
  rows.read(one.value.start, one.channel, one.revision, one.value.energy, one.value.quality,
            one.value.method, one.value.donor, one.value.marks);
  return one;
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
  const metering::HourValue& value = hour.value;
  database_.run("INSERT INTO hours VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", point, value.start,
                hour.channel, hour.revision, value.energy, value.quality, value.method, value.donor,
                value.marks, change);
}

void Hours::update_notes(PointId point, const HourRevision& hour) {
  database_.run(
      "UPDATE hours SET donor = ?, marks = ? WHERE (point, hour, channel, revision) = (?, ?, ?, ?)",
      hour.value.donor, hour.value.marks, point, hour.value.start, hour.channel, hour.revision);
}

std::vector<HourRevision> Hours::current(PointId point, Channel channel, HourRange hours) const {
  std::vector<HourRevision> result;
  Query rows = database_.query(select_hours("channel = ?"), point, hours.from, hours.to, channel);
  while (rows.next()) {
    const HourRevision one = read_hour(rows);
    if (!result.empty() && result.back().value.start == one.value.start) result.pop_back();
    result.push_back(one);
  }
  return result;
}

std::vector<HourRevision> Hours::all(PointId point, HourRange hours,
                                     std::optional<std::int64_t> change) const {
  std::vector<HourRevision> result;
  Query rows = database_.query(select_hours("change = ifnull(?, change)"), point, hours.from,
                               hours.to, change);
  while (rows.next()) result.push_back(read_hour(rows));
  return result;
}

std::vector<DatedRevision> Hours::history(PointId point, Channel channel, Hour hour) const {
  std::vector<DatedRevision> result;
  Query rows = database_.query(select_hours("channel = ?",
                                            ", (SELECT time FROM changes WHERE id = change)"
                                            ", (SELECT cause FROM changes WHERE id = change)"),
                               point, hour, hour + 1h, channel);
  while (rows.next()) {
    result.push_back({read_hour(rows)});
    rows.read(result.back().made, result.back().cause);
  }
  return result;
}

HourRange Hours::extent(PointId point) const {
  const auto first = database_.value<Hour>("SELECT min(hour) FROM hours WHERE point = ?", point);
  const auto last = database_.value<Hour>("SELECT max(hour) FROM hours WHERE point = ?", point);
  return first && last ? HourRange{*first, *last + 1h} : HourRange{};
}

}  // namespace metergate::store
