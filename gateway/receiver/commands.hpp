#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "gateway/receiver/database.hpp"
#include "gateway/wire/connection.hpp"

namespace metergate::pb {
class Outcome;
}

// Remote commands wait in the database, which is also their journal. Any receiver delivers them.
namespace metergate::receiver {

struct Order {
  std::string gateway;
  std::string author;
  Instant expires;
  std::string name;
  std::map<std::string, std::string> arguments;
  std::vector<std::filesystem::path> files;
};

// Returns the command's id. Throws InputError if no gateway would take it.
std::string queue_command(Database& db, const Order& order, Instant now);

// A price file, followed by the files that it names. Throws InputError.
std::vector<std::filesystem::path> price_files(const std::filesystem::path& toml);

// The messages to publish now. Each is given to one receiver, and falls due again later.
std::vector<wire::Message> claim_due_commands(Database& db, Instant now);

// These two work within a transaction.
void hasten_commands(Database& db, const std::string& gateway, Instant now);
void record_outcome(Database& db, const std::string& gateway, const pb::Outcome& outcome,
                    Instant now);

struct JournalEntry {
  std::string id;
  Instant created;
  Instant expires;
  std::string author;
  std::string summary;
  std::string state;  // waiting, done, refused or expired
  std::string answer;
  std::optional<Instant> answered;
};

// Oldest first.
std::vector<JournalEntry> command_journal(Database& db, const std::string& gateway, Instant now);

}  // namespace metergate::receiver
