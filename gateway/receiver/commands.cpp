#include "gateway/receiver/commands.hpp"

#include "gateway/base/encoding.hpp"
#include "gateway/base/exact.hpp"
#include "gateway/base/files.hpp"
#include "gateway/exchange/prices_file.hpp"
#include "gateway/wire/backoff.hpp"
#include "gateway/wire/commands.hpp"
#include "gateway/wire/records.hpp"
#include "gateway/wire/topics.hpp"
#include "proto/uplink.pb.h"

namespace metergate::receiver {
namespace {

constexpr Names<pb::Outcome::State, 4> kStateNames{{"waiting", "done", "refused", "expired"}};

std::string summary_of(const Order& order) {
  std::string summary = order.name;
  for (const auto& [name, value] : order.arguments) summary += fmt::format(" --{} {}", name, value);
  for (const auto& file : order.files) summary += " " + file.filename().string();
  return summary;
}

// Doubles from 5 s, and leaves time for the files to cross a slow link.
std::chrono::seconds pause_after(std::int64_t sends, std::size_t bytes) {
  constexpr std::size_t kSlowBytesPerSecond = 2000;
  const std::chrono::seconds first = 5s + std::chrono::seconds(bytes / kSlowBytesPerSecond);
  return std::min<std::chrono::seconds>(first * (1 << std::min<std::int64_t>(sends, 12)), 1h);
}

}  // namespace

std::string queue_command(Database& db, const Order& order, Instant now) {
  pb::Down down;
  pb::Command& command = *down.mutable_command();
  command.set_id(fmt::format("{:016x}", wire::random_number()));
  command.set_expires(order.expires.time_since_epoch().count());
  command.set_author(order.author);
  command.set_name(order.name);
  for (const auto& [name, value] : order.arguments) (*command.mutable_arguments())[name] = value;
  for (const auto& path : order.files) {
    pb::Command::File& file = *command.add_files();
    file.set_name(path.filename().string());
    file.set_content(read_file(path, wire::kMostCommandBytes));
  }
  if (const auto flaw = wire::flaw_of(command)) throw InputError("{}", *flaw);
  if (order.expires <= now) throw InputError("the command would have expired already");
  db.transact([&] {
    db.query(
        "INSERT INTO commands (id, gateway, created, expires, author, summary, message, sends,"
        " next_send, state, answer) VALUES ($1, $2, $3, $4, $5, $6, $7, 0, $3, 0, '')",
        {command.id(), order.gateway, cell(now), cell(order.expires), order.author,
         summary_of(order), Blob{down.SerializeAsString()}});
  });
  return command.id();
}

std::vector<std::filesystem::path> price_files(const std::filesystem::path& toml) {
  const std::string text = decode_text(read_file(toml, 4 * kMiB), toml.string());
  std::vector<std::filesystem::path> files{toml};
  for (const std::filesystem::path named : exchange::files_of_price_list(text, toml)) {
    const auto line = 1 + std::ranges::count(text.substr(0, text.find(named.string())), '\n');
    if (named.lexically_normal().has_parent_path()) {
      throw InputError("{}:{}: {} must lie beside this file to be sent", toml.string(), line,
                       named.string());
    }
    files.push_back(toml.parent_path() / named);
    if (!std::filesystem::is_regular_file(files.back())) {
      throw InputError("{}:{}: there is no file {}", toml.string(), line, files.back().string());
    }
  }
  return files;
}

std::vector<wire::Message> claim_due_commands(Database& db, Instant now) {
  const auto due = db.query(
      "SELECT number, next_send, sends, expires, gateway, message FROM commands"
      " WHERE next_send <= $1 ORDER BY number LIMIT 100",
      {cell(now)});
  std::vector<wire::Message> messages;
  for (const Row& row : due) {
    const std::string& payload = std::get<Blob>(row[5]).bytes;
    const bool expired = as_time(row[3]) <= now;
    const Cell next = expired ? Cell() : cell(now + pause_after(as_number(row[2]), payload.size()));
    bool ours = false;
    // One row a transaction: holding several could deadlock with another receiver's intake.
    db.transact([&] {
      ours = !db.query(
                    "UPDATE commands SET next_send = $3, sends = sends + 1"
                    " WHERE number = $1 AND next_send = $2 RETURNING number",
                    {row[0], row[1], next})
                  .empty();
    });
    if (ours && !expired) messages.push_back({wire::down_topic(as_text(row[4])), payload});
  }
  return messages;
}

void hasten_commands(Database& db, const std::string& gateway, Instant now) {
  db.query(
      "UPDATE commands SET next_send = $2, sends = 0 WHERE gateway = $1 AND next_send IS NOT NULL",
      {gateway, cell(now)});
}

// A final answer counts even after the expiry: the command did run.
void record_outcome(Database& db, const std::string& gateway, const pb::Outcome& outcome,
                    Instant now) {
  if (!pb::Outcome::State_IsValid(outcome.state()) || !wire::is_name(outcome.id())) return;
  db.query(fmt::format("UPDATE commands SET state = $3, answer = $4, answered = $5{}"
                       " WHERE id = $1 AND gateway = $2 AND state = 0",
                       outcome.state() == pb::Outcome::TRY_LATER ? "" : ", next_send = NULL"),
           {outcome.id(), gateway, cell(outcome.state()),
            wire::fit_text(outcome.text(), wire::kMostOutcomeBytes), cell(now)});
}

std::vector<JournalEntry> command_journal(Database& db, const std::string& gateway, Instant now) {
  std::vector<JournalEntry> journal;
  for (const Row& row :
       db.query("SELECT id, created, expires, author, summary, state, answer, answered"
                " FROM commands WHERE gateway = $1 ORDER BY number",
                {gateway})) {
    auto state = static_cast<pb::Outcome::State>(as_number(row[5]));
    std::string answer = as_text(row[6]);
    if (state == pb::Outcome::TRY_LATER && as_time(row[2]) <= now) {
      state = pb::Outcome::EXPIRED;
      if (answer.empty()) answer = "no answer came in time";
    }
    journal.push_back({as_text(row[0]), as_time(row[1]), as_time(row[2]), as_text(row[3]),
                       as_text(row[4]), std::string(kStateNames(state)), answer,
                       unless_null(row[7], as_time)});
  }
  return journal;
}

}  // namespace metergate::receiver
