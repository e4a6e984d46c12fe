#include "gateway/store/documents.hpp"

namespace metergate::store {

std::int64_t Documents::sign(const Signature& signature) {
  return database_.insert("INSERT INTO documents VALUES (NULL, ?, ?, ?, ?)", signature.time,
                          signature.author, signature.document, signature.note);
}

Signature Documents::signature(std::int64_t id) const {
  Query rows = database_.query("SELECT time, author, number, note FROM documents WHERE id = ?", id);
  if (!rows.next()) throw Failure("the store has lost document {}", id);
  Signature result;
  rows.read(result.time, result.author, result.document, result.note);
  return result;
}

template <class Content>
void Documents::read_signatures(Query& rows, Signed<Content>& into) const {
  into.entered = signature(rows.read<std::int64_t>());
  if (const auto id = rows.read<std::optional<std::int64_t>>()) into.withdrawn = signature(*id);
}

std::int64_t Documents::add_act(PointId point, const metering::Act& act,
                                const Signature& signature) {
  return database_.insert("INSERT INTO acts VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, NULL)", point,
                          act.kind, act.at, act.until, act.reading, act.last_check, act.check_due,
                          sign(signature));
}

void Documents::withdraw_act(std::int64_t id, const Signature& signature) {
  database_.run("UPDATE acts SET withdrawn = ? WHERE id = ?", sign(signature), id);
}

std::vector<Signed<metering::Act>> Documents::acts(PointId point) const {
  std::vector<Signed<metering::Act>> result;
  Query rows = database_.query(
      "SELECT id, kind, at, until, reading, last_check, check_due, entered, withdrawn FROM acts "
      "WHERE point = ? ORDER BY at, id",
      point);
  while (rows.next()) {
    metering::Act& act = result.emplace_back().content;
    rows.read(act.id, act.kind, act.at, act.until, act.reading, act.last_check, act.check_due);
    read_signatures(rows, result.back());
  }
  return result;
}

std::int64_t Documents::add_replacement(MeterId meter, const metering::Replacement& replacement,
                                        const Signature& signature) {
  return database_.insert(
      "INSERT INTO replacements VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, NULL)",
      meter, replacement.at, replacement.new_meter, replacement.ct, replacement.vt,
      replacement.closing, replacement.opening, sign(signature));
}

void Documents::withdraw_replacement(std::int64_t id, const Signature& signature) {
  database_.run("UPDATE replacements SET withdrawn = ? WHERE id = ?", sign(signature), id);
}

std::vector<Signed<metering::Replacement>> Documents::replacements(MeterId meter) const {
  std::vector<Signed<metering::Replacement>> result;
  Query rows = database_.query(
      "SELECT id, at, new_meter, ct, vt, closing0, closing1, closing2, closing3, opening0, "
      "opening1, opening2, opening3, entered, withdrawn FROM replacements WHERE meter = ? "
      "ORDER BY at, id",
      meter);
  while (rows.next()) {
    metering::Replacement& one = result.emplace_back().content;
    rows.read(one.id, one.at, one.new_meter, one.ct, one.vt, one.closing, one.opening);
    read_signatures(rows, result.back());
  }
  return result;
}

std::vector<Lapse> Documents::lapses(MeterId meter) const {
  std::vector<Lapse> result;
  Query rows = database_.query("SELECT part, since, until FROM lapses WHERE meter = ?", meter);
  while (rows.next()) {
    Lapse& lapse = result.emplace_back();
    rows.read(lapse.part, lapse.from, lapse.to);
  }
  return result;
}

void Documents::put_lapse(MeterId meter, const Lapse& lapse) {
  database_.run("INSERT OR REPLACE INTO lapses VALUES (?, ?, ?, ?)", meter, lapse.part, lapse.from,
                lapse.to);
}

std::vector<metering::CalendarYear> Documents::calendars() const {
  std::vector<metering::CalendarYear> years;
  Query rows = database_.query("SELECT year, working, day FROM calendar_days ORDER BY day");
  while (rows.next()) {
    const int year = rows.read<int>();
    if (years.empty() || years.back().year != year) years.push_back({year});
    auto& days = rows.read<bool>() ? years.back().working_days : years.back().days_off;
    days.insert(rows.read<Date>());
  }
  return years;
}

void Documents::put_calendar(const metering::CalendarYear& year) {
  database_.run("DELETE FROM calendar_days WHERE year = ?", year.year);
  for (const bool working : {false, true}) {
    for (const Date day : working ? year.working_days : year.days_off) {
      database_.run("INSERT OR REPLACE INTO calendar_days VALUES (?, ?, ?)", day, year.year,
                    working);
    }
  }
}

}  // namespace metergate::store
