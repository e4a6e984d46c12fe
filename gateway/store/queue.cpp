#include "gateway/store/queue.hpp"

#include "gateway/metering/outbox.hpp"

namespace metergate::store {

void Queue::add_hours(PointId point, HourRange hours, std::optional<std::int64_t> change) {
  constexpr std::chrono::hours kMost(metering::HourRun::kMostHours);
  for (Hour from = hours.from; from < hours.to; from += kMost) {
    database_.run("INSERT INTO queue VALUES (NULL, ?, ?, ?, ?, ?, NULL)", Queued::kHours, point,
                  from, std::min(from + kMost, hours.to), change);
  }
}

void Queue::add_day_total(PointId point, Date day, HourRange hours) {
  database_.run("INSERT INTO queue VALUES (NULL, ?, ?, ?, ?, ?, NULL)", Queued::kDayTotal, point,
                hours.from, hours.to, day);
}

void Queue::add(Queued kind, std::int64_t subject) {
  database_.run("INSERT INTO queue (kind, subject) VALUES (?, ?)", kind, subject);
}

std::optional<QueueEntry> Queue::first_after(std::int64_t sequence) const {
  Query rows = database_.query(
      "SELECT sequence, kind, subject, (SELECT name FROM points WHERE id = subject), since, until, "
      "detail FROM queue WHERE sequence > ? AND refusal IS NULL ORDER BY sequence LIMIT 1",
      sequence);
  if (!rows.next()) return std::nullopt;
  QueueEntry entry;
  rows.read(entry.sequence, entry.kind, entry.subject, entry.point, entry.hours.from,
            entry.hours.to, entry.detail);
  return entry;
}

void Queue::remove(std::int64_t sequence) {
  database_.run("DELETE FROM queue WHERE sequence = ?", sequence);
}

bool Queue::set_aside(std::int64_t sequence, const std::string& reason) {
  return database_.run("UPDATE queue SET refusal = ? WHERE sequence = ? AND refusal IS NULL",
                       reason, sequence) > 0;
}

Backlog Queue::backlog() const {
  Query rows = database_.query(
      "SELECT count(*) - count(refusal), "
      "sum(until - since) FILTER (WHERE kind = ? AND refusal IS NULL), count(refusal) FROM queue",
      Queued::kHours);
  rows.next();
  Backlog backlog;
  rows.read(backlog.records, backlog.hours, backlog.set_aside);
  return backlog;
}

std::int64_t Queue::last_sequence() const {
  return database_.value<std::int64_t>("SELECT max(sequence) FROM queue").value_or(0);
}

}  // namespace metergate::store
