#include "gateway/store/pages.hpp"

namespace metergate::store {

std::vector<metering::Event> events_page(Database& database, const EventFilter& filter,
                                         std::int64_t after) {
  Query rows = database.query(
      "SELECT id, time, kind, subject, severity, detail, cleared FROM events "
      "WHERE (time, id) > (?, ?) AND time < ? AND subject = ifnull(?, subject) "
      "AND kind = ifnull(?, kind) AND (cleared IS NULL OR NOT ?) ORDER BY time, id LIMIT ?",
      filter.from, after, filter.to, filter.subject, filter.kind, filter.only_open, filter.most);
  std::vector<metering::Event> page;
  while (rows.next()) {
    metering::Event& one = page.emplace_back();
    rows.read(one.id, one.time, one.kind, one.subject, one.severity, one.detail, one.cleared);
  }
  return page;
}

std::vector<std::pair<std::int64_t, JournalEntry>> journal_page(Database& database,
                                                                std::int64_t after, int most) {
  Query rows = database.query(
      "SELECT id, time, author, action, detail FROM journal WHERE id > ? ORDER BY id LIMIT ?",
      after, most);
  std::vector<std::pair<std::int64_t, JournalEntry>> page;
  while (rows.next()) {
    auto& [id, entry] = page.emplace_back();
    rows.read(id, entry.time, entry.author, entry.action, entry.detail);
  }
  return page;
}

}  // namespace metergate::store
