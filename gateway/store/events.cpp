#include "gateway/store/events.hpp"

#include <algorithm>

namespace metergate::store {
namespace {

using metering::Event;

std::vector<Event> read_events(Query rows) {
  std::vector<Event> events;
  while (rows.next()) {
    Event& one = events.emplace_back();
    rows.read(one.id, one.time, one.kind, one.subject, one.severity, one.detail, one.cleared);
  }
  return events;
}

}  // namespace

void Events::add(const Event& event) {
  queue_.add_event(database_.insert("INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                                    event.time, event.kind, event.subject, event.severity,
                                    event.detail, event.cleared));
}

std::optional<std::int64_t> Events::open_one(const std::string& kind,
                                             const std::string& subject) const {
  return database_.value<std::int64_t>(
      "SELECT id FROM events INDEXED BY open_events "
      "WHERE subject = ? AND kind = ? AND cleared IS NULL",
      subject, kind);
}

bool Events::is_open(const std::string& kind, const std::string& subject) const {
  return open_one(kind, subject).has_value();
}

bool Events::open(const Event& event) {
  if (is_open(event.kind, event.subject)) return false;
  add(event);
  return true;
}

bool Events::clear(const std::string& kind, const std::string& subject, Instant time) {
  bool cleared = false;
  while (const auto id = open_one(kind, subject)) {
    database_.run("UPDATE events SET cleared = max(time, ?) WHERE id = ?", time, *id);
    queue_.add_event(*id);
    cleared = true;
  }
  return cleared;
}

bool Events::record(const Event& event) {
  const auto known =
      read_events(database_.query("SELECT id, time, kind, subject, severity, detail, cleared FROM "
                                  "events WHERE subject = ? AND kind = ? AND time = ?",
                                  event.subject, event.kind, event.time));
  const bool occurrence = event.cleared == event.time;
  const auto same = std::ranges::find_if(
      known, [&](const Event& other) { return !occurrence || other.detail == event.detail; });
  if (same == known.end()) {
    add(event);
    return true;
  }
  if (same->cleared != event.cleared) {
    database_.run("UPDATE events SET cleared = ?, detail = ? WHERE id = ?", event.cleared,
                  event.detail, same->id);
    queue_.add_event(same->id);
  }
  return false;
}

std::optional<Event> Events::get(std::int64_t id) const {
  const auto events = read_events(database_.query(
      "SELECT id, time, kind, subject, severity, detail, cleared FROM events WHERE id = ?", id));
  return events.empty() ? std::nullopt : std::optional(events.front());
}

std::vector<Event> Events::list(const EventFilter& filter) const {
  auto events = read_events(
      database_.query(fmt::format("SELECT id, time, kind, subject, severity, detail, cleared FROM "
                                  "events WHERE {}time >= ? AND time < ? AND "
                                  "subject = ifnull(?, subject) AND kind = ifnull(?, kind) "
                                  "ORDER BY time DESC, id DESC LIMIT ?",
                                  filter.only_open ? "cleared IS NULL AND " : ""),
                      filter.from, filter.to, filter.subject, filter.kind, filter.most));
  std::ranges::reverse(events);
  if (held_ && held_->time >= filter.from && held_->time < filter.to &&
      filter.subject.value_or(held_->subject) == held_->subject &&
      filter.kind.value_or(held_->kind) == held_->kind && !is_open(held_->kind, held_->subject)) {
    events.push_back(*held_);
  }
  return events;
}

void Events::queue_open_again() {
  for (const Event& event : list({.only_open = true})) queue_.add_event(event.id);
}

}  // namespace metergate::store
