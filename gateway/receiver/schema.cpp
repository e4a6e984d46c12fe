#include "gateway/receiver/schema.hpp"

#include <array>

namespace metergate::receiver {
namespace {

// Numbered from 1. Never edit one that has been released: add another.
// Times are seconds since 1970. Of two rows, the later has the higher (session, sequence).
constexpr std::array<std::string_view, 3> kMigrations{
    R"sql(
CREATE TABLE gateways (
  name TEXT PRIMARY KEY,
  last_contact BIGINT NOT NULL,
  session BIGINT NOT NULL  -- the highest that has uploaded, or 0
);
CREATE TABLE sessions (
  gateway TEXT NOT NULL,
  number BIGINT NOT NULL,
  run BIGINT NOT NULL,
  incarnation BIGINT NOT NULL,
  timezone TEXT NOT NULL,
  version TEXT NOT NULL,
  PRIMARY KEY (gateway, number),
  UNIQUE (gateway, run)
);
CREATE TABLE points (
  id {serial},
  gateway TEXT NOT NULL,
  name TEXT NOT NULL,
  UNIQUE (gateway, name)
);
-- The value is part of the key: a store that was copied back by hand repeats its revision
-- numbers with other values, and both are kept.
CREATE TABLE hours (
  point BIGINT NOT NULL,
  start BIGINT NOT NULL,
  incarnation BIGINT NOT NULL,
  wh BIGINT NOT NULL,  -- 0 where the quality is missing
  session BIGINT NOT NULL,
  sequence BIGINT NOT NULL,
  donor BIGINT,
  revision INTEGER NOT NULL,
  channel SMALLINT NOT NULL,
  quality SMALLINT NOT NULL,
  method SMALLINT NOT NULL,
  marks SMALLINT NOT NULL,
  PRIMARY KEY (point, start, channel, incarnation, revision, wh, quality, method)
);
-- A wiped store repeats ids, but not with the same time; a restored one carries on its events.
CREATE TABLE events (
  gateway TEXT NOT NULL,
  time BIGINT NOT NULL,
  id BIGINT NOT NULL,
  kind TEXT NOT NULL,
  subject TEXT NOT NULL,
  severity SMALLINT NOT NULL,
  detail TEXT NOT NULL,
  cleared BIGINT,
  incarnation BIGINT NOT NULL,
  session BIGINT NOT NULL,
  sequence BIGINT NOT NULL,
  PRIMARY KEY (gateway, time, id, kind, subject)
);
CREATE INDEX open_events ON events (gateway) WHERE cleared IS NULL;
CREATE TABLE day_totals (
  point BIGINT NOT NULL,
  day INTEGER NOT NULL,  -- the site's date, in days since 1970
  active_import_wh BIGINT,
  active_export_wh BIGINT,
  reactive_import_wh BIGINT,
  reactive_export_wh BIGINT,
  measured SMALLINT NOT NULL,
  reconciled SMALLINT NOT NULL,
  substituted SMALLINT NOT NULL,
  missing SMALLINT NOT NULL,
  session BIGINT NOT NULL,
  sequence BIGINT NOT NULL,
  PRIMARY KEY (point, day)
);
CREATE TABLE settlements (
  gateway TEXT NOT NULL,
  contract TEXT NOT NULL,
  period TEXT NOT NULL,
  number INTEGER NOT NULL,
  kind TEXT NOT NULL,
  digest TEXT NOT NULL,  -- of the content: another document under a used number is kept too
  volume_wh BIGINT NOT NULL,
  cost_kopecks BIGINT,
  report TEXT NOT NULL,
  session BIGINT NOT NULL,
  sequence BIGINT NOT NULL,
  PRIMARY KEY (gateway, contract, period, number, kind, digest)
);
)sql",
    R"sql(
CREATE TABLE commands (
  number {serial},
  id TEXT NOT NULL UNIQUE,
  gateway TEXT NOT NULL,
  created BIGINT NOT NULL,
  expires BIGINT NOT NULL,
  author TEXT NOT NULL,
  summary TEXT NOT NULL,
  message {blob} NOT NULL,  -- a Down
  sends INTEGER NOT NULL,
  next_send BIGINT,         -- NULL once it is over
  state SMALLINT NOT NULL,  -- Outcome.State
  answer TEXT NOT NULL,
  answered BIGINT
);
CREATE INDEX commands_of_gateway ON commands (gateway);
CREATE INDEX commands_due ON commands (next_send) WHERE next_send IS NOT NULL;
)sql",
    R"sql(
CREATE TABLE exports (
  number {serial},
  gateway TEXT NOT NULL,
  day INTEGER NOT NULL,
  created BIGINT NOT NULL
);
)sql"};

std::size_t applied_migrations(Database& db) {
  if (!db.has_table("receiver_migrations")) return 0;
  const auto rows = db.query("SELECT COALESCE(MAX(number), 0) FROM receiver_migrations", {});
  const auto applied = static_cast<std::size_t>(as_number(rows.at(0).at(0)));
  if (applied > kMigrations.size()) {
    throw InputError(
        "the database has schema {}, and this release knows only {}; install a newer receiver",
        applied, kMigrations.size());
  }
  return applied;
}

}  // namespace

void migrate(Database& db) {
  if (applied_migrations(db) == kMigrations.size()) return;
  db.transact([&] {
    db.lock_schema();
    db.script(
        "CREATE TABLE IF NOT EXISTS receiver_migrations"
        " (number INTEGER PRIMARY KEY, proofs BIGINT NOT NULL DEFAULT 0)");
    for (std::size_t done = applied_migrations(db); done < kMigrations.size(); ++done) {
      db.script(kMigrations.at(done));
      db.query("INSERT INTO receiver_migrations (number) VALUES ($1)",
               {static_cast<std::int64_t>(done + 1)});
    }
  });
}

void prove_writable(Database& db) {
  db.transact(
      [&] { db.script("UPDATE receiver_migrations SET proofs = proofs + 1 WHERE number = 1"); });
}

}  // namespace metergate::receiver
