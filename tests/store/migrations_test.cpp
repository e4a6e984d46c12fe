#include "gateway/store/migrations.hpp"

#include <gmock/gmock.h>

#include "gateway/base/files.hpp"
#include "gateway/store/state_lock.hpp"
#include "gateway/store/store.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::store {
namespace {

class Migrations : public testing::Test {
 protected:
  Store open() { return {file, test::at("2026-03-02")}; }

  test::Scratch folder;
  std::filesystem::path file = store_file(folder.path());
};

TEST_F(Migrations, AStoreOfEveryEarlierVersionOpensWithItsHours) {
  const metering::HourRevision hour{.value = {test::hour("2026-03-01"), 1500,
                                              metering::Quality::kMeasured,
                                              metering::Method::kMeter}};
  for (int version = 1; version <= schema_version(); ++version) {
    file = folder.path() / std::to_string(version);
    {
      Database old(file);
      migrate(old, version);
      Hours hours(old);
      hours.add(hours.find_or_add_point("shop"), hour, hours.add_change({}, ""));
    }
    Store store = open();
    EXPECT_EQ(store.database.value<int>("PRAGMA user_version"), schema_version());
    EXPECT_THAT(store.hours.all(store.hours.find_or_add_point("shop"), {kFirstHour, kEndOfTime}),
                testing::ElementsAre(hour));
  }
}

TEST_F(Migrations, ANewerStoreOpensOnlyIfItSaysThatItMay) {
  open().database.execute(
      "PRAGMA user_version = 99; UPDATE facts SET value = 99 WHERE name = 'version'");
  EXPECT_EQ(open().database.value<int>("PRAGMA user_version"), 99);

  open().set_fact("oldest_reader", 99);
  const std::string before = read_file(file, kMiB);
  EXPECT_THAT(test::refusal<Failure>([&] { open(); }), testing::HasSubstr("from a newer release"));
  EXPECT_EQ(read_file(file, kMiB), before);
}

TEST_F(Migrations, AnotherProgramsDatabaseIsLeftAlone) {
  Database(file).execute("CREATE TABLE theirs (x)");
  EXPECT_THAT(test::refusal<Failure>([&] { open(); }), testing::HasSubstr("not a Metergate store"));
}

TEST_F(Migrations, TheIncarnationLastsUntilANewOneIsBegun) {
  const auto first = open().incarnation();
  EXPECT_EQ(open().incarnation(), first);
  open().begin_incarnation(test::at("2026-04-01"));
  EXPECT_NE(open().incarnation().id, first.id);
}

TEST(StateLock, HasOneHolderAtATime) {
  const test::Scratch folder;
  auto lock = StateLock::try_take(folder.path() / "state");
  ASSERT_TRUE(lock);
  EXPECT_FALSE(StateLock::try_take(folder.path() / "state"));
  lock.reset();
  EXPECT_TRUE(StateLock::try_take(folder.path() / "state"));
}

TEST(Transaction, AnInnerOneFailsAlone) {
  Database database(":memory:");
  database.execute("CREATE TABLE names (name)");
  Transaction outer(database);
  database.run("INSERT INTO names VALUES (?)", "'); DROP TABLE names; --");
  {
    const Transaction inner(database);
    database.run("DELETE FROM names");
  }
  outer.commit();
  EXPECT_EQ(database.value<std::string>("SELECT name FROM names"), "'); DROP TABLE names; --");
}

}  // namespace
}  // namespace metergate::store
