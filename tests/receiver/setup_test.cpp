#include <gmock/gmock.h>

#include "gateway/base/files.hpp"
#include "gateway/receiver/config.hpp"
#include "gateway/receiver/remote.hpp"
#include "gateway/receiver/schema.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::test {
namespace {

using testing::HasSubstr;

receiver::Config config_in(const Scratch& scratch, const std::string& rest) {
  return receiver::read_config(
      TomlSection::load(scratch.write("receiver.toml", "broker = 'mqtt://localhost'\n" + rest)));
}

TEST(ReceiverConfig, MistakesNameTheLineButNeverThePassword) {
  const Scratch scratch;
  EXPECT_EQ(config_in(scratch, "database = 'a/c.db'").sqlite_file, scratch.path() / "a/c.db");
  EXPECT_THAT(refusal([&] { config_in(scratch, "databse = 'c.db'"); }), HasSubstr("\"database\"?"));
  for (const char* url : {"mysql://u:secret@h/d", "postgresql://u:secret@h/d?colour=red"}) {
    EXPECT_THAT(refusal([&] { config_in(scratch, fmt::format("database = '{}'", url)); }),
                AllOf(HasSubstr("receiver.toml:2:"), Not(HasSubstr("secret"))));
  }
}

TEST(Schema, AnOlderDatabaseIsBroughtUpWithItsData) {
  const Scratch scratch;
  const auto config = config_in(scratch, "database = 'c.db'");
  receiver::open_database(config)->script(
      "DROP TABLE commands; DROP TABLE exports; DELETE FROM receiver_migrations WHERE number > 1;"
      "INSERT INTO gateways VALUES ('g', 0, 0)");
  const auto db = receiver::open_database(config);
  EXPECT_TRUE(db->has_table("commands"));
  EXPECT_EQ(db->query("SELECT name FROM gateways", {}).size(), 1U);
}

TEST(Schema, ANewerOrForeignDatabaseIsRefusedUntouched) {
  const Scratch scratch;
  const auto newer = config_in(scratch, "database = 'newer.db'");
  receiver::open_database(newer)->script("INSERT INTO receiver_migrations (number) VALUES (99)");
  const auto foreign = config_in(scratch, "database = 'foreign.db'");
  receiver::open_sqlite(foreign.sqlite_file)->script("CREATE TABLE readings (wh)");
  for (const auto& config : {newer, foreign}) {
    const std::string before = read_file(config.sqlite_file, kMiB);
    EXPECT_THAT(refusal([&] { receiver::open_database(config); }),
                AnyOf(HasSubstr("schema 99"), HasSubstr("another program's")));
    EXPECT_TRUE(read_file(config.sqlite_file, kMiB) == before);
  }
}

TEST(Schema, AFileThatWasDeletedUnderTheReceiverTakesNoCommit) {
  const Scratch scratch;
  const auto config = config_in(scratch, "database = 'c.db'");
  const auto db = receiver::open_database(config);
  std::filesystem::remove(config.sqlite_file);
  EXPECT_THAT(refusal<Failure>([&] { receiver::prove_writable(*db); }), HasSubstr("deleted"));
}

TEST(RemoteOrder, IsCheckedBeforeItIsQueued) {
  const Instant now = at("2026-03-02T10:00");
  const auto check = [&](const receiver::TypedOrder& typed) {
    return receiver::check_order(typed, TimeZone::moscow(), now);
  };
  EXPECT_EQ(check({}).expires, now + 7 * 24h);
  EXPECT_EQ(check({.expires = "2026-03-05"}).expires, at("2026-03-05"));
  const std::vector<std::pair<receiver::TypedOrder, std::string>> wrong{
      {{.expires = "soon"}, "--expires"},
      {{.arguments = {{"from", "2026-03-02"}, {"to", "2026-03-01"}}}, "--to must lie after"},
      {{.arguments = {{"kind", "meter-falt"}}}, "meter-fault"},
      {{.arguments = {{"reading", "much"}}}, "--reading"}};
  for (const auto& mistake : wrong) {
    EXPECT_THAT(refusal([&] { check(mistake.first); }), HasSubstr(mistake.second));
  }
  const Scratch scratch;
  EXPECT_THAT(refusal([&] { receiver::price_files(scratch.write("p.toml", "\nplan = 'p.csv'")); }),
              HasSubstr("p.toml:2: there is no file"));
}

}  // namespace
}  // namespace metergate::test
