#include "gateway/store/settlements.hpp"

namespace metergate::store {
namespace {

Month read_period(Query& rows) {
  const auto text = rows.read<std::string>();
  const auto month = parse_month(text);
  if (!month) throw Failure("the store holds \"{}\" in place of a month", text);
  return *month;
}

std::string select_settlements(std::string_view where) {
  return fmt::format(
      "SELECT period, id, contract, number, kind, time, author, volume, cost, last_price_list "
      "FROM settlements WHERE {} ORDER BY contract, period, number",
      where);
}

std::vector<SettlementRow> read_settlements(Query rows) {
  std::vector<SettlementRow> result;
  while (rows.next()) {
    SettlementRow& row = result.emplace_back(SettlementRow{.period = read_period(rows)});
    rows.read(row.id, row.contract, row.number, row.kind, row.time, row.author, row.volume,
              row.cost, row.last_price_list);
  }
  return result;
}

}  // namespace

std::string Settlements::text_of(std::string_view sql, std::int64_t id) const {
  auto text = database_.value<std::string>(sql, id);
  if (!text) throw Failure("the store has lost a settlement or a price list, number {}", id);
  return *std::move(text);
}

void Settlements::add_price_list(const PriceListRow& row, const std::string& content) {
  database_.run("INSERT INTO price_lists VALUES (NULL, ?, ?, ?, ?, ?)", format_month(row.period),
                row.contract, row.time, row.author, content);
}

std::vector<PriceListRow> Settlements::price_lists() const {
  std::vector<PriceListRow> result;
  Query rows = database_.query(
      "SELECT period, id, contract, time, author FROM price_lists ORDER BY period, id");
  while (rows.next()) {
    PriceListRow& row = result.emplace_back(PriceListRow{.period = read_period(rows)});
    rows.read(row.id, row.contract, row.time, row.author);
  }
  return result;
}

std::optional<std::int64_t> Settlements::price_list_for(const std::string& contract,
                                                        Month period) const {
  return database_.value<std::int64_t>(
      "SELECT id FROM price_lists WHERE period = ? AND contract IN (?, '') "
      "ORDER BY contract DESC, id DESC LIMIT 1",
      format_month(period), contract);
}

std::string Settlements::price_list(std::int64_t id) const {
  return text_of("SELECT content FROM price_lists WHERE id = ?", id);
}

SettlementRow Settlements::add(const SettlementRow& row, const std::string& report,
                               const std::optional<std::string>& input) {
  return *get(database_.insert(
      "INSERT INTO settlements VALUES (NULL, ?1, ?2, "
      "(SELECT ifnull(max(number), 0) + 1 FROM settlements WHERE contract = ?1 AND period = ?2), "
      "?3, ?4, ?5, ?6, ?7, (SELECT ifnull(max(id), 0) FROM price_lists), ?8, ?9)",
      row.contract, format_month(row.period), row.kind, row.time, row.author, row.volume, row.cost,
      report, input));
}

std::optional<SettlementRow> Settlements::get(std::int64_t id) const {
  const auto rows = read_settlements(database_.query(select_settlements("id = ?"), id));
  return rows.empty() ? std::nullopt : std::optional(rows.front());
}

std::vector<SettlementRow> Settlements::list(const std::string& contract, Month period) const {
  return read_settlements(database_.query(select_settlements("contract = ? AND period = ?"),
                                          contract, format_month(period)));
}

std::vector<SettlementRow> Settlements::list() const {
  return read_settlements(database_.query(select_settlements("true")));
}

std::optional<SettlementRow> Settlements::in_force(const std::string& contract,
                                                   Month period) const {
  const auto rows = list(contract, period);
  if (rows.empty() || rows.back().kind == SettlementKind::kProvisional) return std::nullopt;
  return rows.back();
}

std::string Settlements::report(std::int64_t id) const {
  return text_of("SELECT report FROM settlements WHERE id = ?", id);
}

std::string Settlements::input(std::int64_t id) const {
  return text_of("SELECT input FROM settlements WHERE id = ?", id);
}

void Settlements::freeze_point(std::int64_t id, const std::string& point, Wh true_up_applied,
                               const std::string& input) {
  database_.run("INSERT INTO frozen_points VALUES (?, ?, ?, ?)", id, point, true_up_applied, input);
}

std::optional<std::string> Settlements::frozen_point(std::int64_t id,
                                                     const std::string& point) const {
  return database_.value<std::string>(
      "SELECT input FROM frozen_points WHERE settlement = ? AND point = ?", id, point);
}

Wh Settlements::true_up_applied(std::int64_t id, const std::string& point) const {
  return database_
      .value<Wh>("SELECT true_up_applied FROM frozen_points WHERE settlement = ? AND point = ?", id,
                 point)
      .value_or(0);
}

void Settlements::watch(const std::string& contract, const WatchedPoint& point) {
  database_.run("INSERT OR REPLACE INTO watched_points VALUES (?, ?, ?, ?, ?)", contract,
                format_month(point.period), point.point, point.revisions, point.readings);
}

std::vector<WatchedPoint> Settlements::watched(const std::string& contract) const {
  std::vector<WatchedPoint> result;
  Query rows = database_.query(
      "SELECT period, point, revisions, readings FROM watched_points WHERE contract = ? "
      "ORDER BY period, point",
      contract);
  while (rows.next()) {
    WatchedPoint& one = result.emplace_back(WatchedPoint{read_period(rows)});
    rows.read(one.point, one.revisions, one.readings);
  }
  return result;
}

Revisions Settlements::revisions(PointId point, HourRange hours) const {
  Query rows = database_.query(
      "SELECT total, (SELECT time FROM changes WHERE id = latest) FROM "
      "(SELECT count(*) AS total, max(change) AS latest FROM hours "
      "WHERE point = ? AND hour >= ? AND hour < ? AND channel = ?)",
      point, hours.from, hours.to, Channel::kActiveImport);
  Revisions found;
  if (rows.next()) rows.read(found.count, found.last_made);
  return found;
}

void Settlements::add_true_up(const std::string& contract, const TrueUp& true_up) {
  database_.run("INSERT INTO true_ups VALUES (NULL, ?, ?, ?, ?, ?)", contract, true_up.point,
                format_month(true_up.closed), format_month(true_up.due), true_up.energy);
}

std::vector<TrueUp> Settlements::true_ups(const std::string& contract) const {
  std::vector<TrueUp> result;
  Query rows = database_.query(
      "SELECT point, closed, due, energy FROM true_ups WHERE contract = ? ORDER BY id", contract);
  while (rows.next()) {
    result.push_back(
        {rows.read<std::string>(), read_period(rows), read_period(rows), rows.read<Wh>()});
  }
  return result;
}

std::optional<Hour> Settlements::take_revised_from() {
  const auto hour = database_.value<Hour>("SELECT value FROM facts WHERE name = 'revised_from'");
  if (hour) database_.run("DELETE FROM facts WHERE name = 'revised_from'");
  return hour;
}

std::optional<std::int64_t> Settlements::exported_digest(Date day) const {
  return database_.value<std::int64_t>("SELECT digest FROM exported_days WHERE day = ?", day);
}

void Settlements::set_exported_digest(Date day, std::int64_t digest) {
  database_.run("INSERT OR REPLACE INTO exported_days VALUES (?, ?)", day, digest);
}

std::int64_t Settlements::last_journal_entry() const {
  return database_.value<std::int64_t>("SELECT max(id) FROM journal").value_or(0);
}

}  // namespace metergate::store
