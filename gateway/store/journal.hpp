#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gateway/base/time.hpp"
#include "gateway/store/database.hpp"

namespace metergate::store {

struct JournalEntry {
  Instant time;
  std::string author;
  std::string action;
  std::string detail;
};

struct RemoteAnswer {
  bool succeeded = false;
  std::string text;
};

// Who changed what, and how each command from the centre ended.
class Journal {
 public:
  explicit Journal(Database& database) : database_(database) {}

  void add(const JournalEntry& entry);
  // The latest so many, oldest first.
  std::vector<JournalEntry> latest(int most) const;

  std::optional<RemoteAnswer> answer_to(const std::string& command) const;
  void add_answer(const std::string& command, Instant time, const RemoteAnswer& answer);

 private:
  Database& database_;
};

}  // namespace metergate::store
