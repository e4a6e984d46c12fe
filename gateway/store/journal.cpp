#include "gateway/store/journal.hpp"

#include <algorithm>

namespace metergate::store {

void Journal::add(const JournalEntry& entry) {
  database_.run("INSERT INTO journal VALUES (NULL, ?, ?, ?, ?)", entry.time, entry.author,
                entry.action, entry.detail);
}

std::vector<JournalEntry> Journal::latest(int most) const {
  std::vector<JournalEntry> entries;
  Query rows = database_.query(
      "SELECT time, author, action, detail FROM journal ORDER BY id DESC LIMIT ?", most);
  while (rows.next()) {
    JournalEntry& entry = entries.emplace_back();
    rows.read(entry.time, entry.author, entry.action, entry.detail);
  }
  std::ranges::reverse(entries);
  return entries;
}

std::optional<RemoteAnswer> Journal::answer_to(const std::string& command) const {
  Query rows =
      database_.query("SELECT succeeded, answer FROM remote_commands WHERE id = ?", command);
  if (!rows.next()) return std::nullopt;
  RemoteAnswer answer;
  rows.read(answer.succeeded, answer.text);
  return answer;
}

void Journal::add_answer(const std::string& command, Instant time, const RemoteAnswer& answer) {
  database_.run("INSERT OR REPLACE INTO remote_commands VALUES (?, ?, ?, ?)", command, time,
                answer.succeeded, answer.text);
}

}  // namespace metergate::store
