// A full disk, I/O errors, a damaged store and a failing point, and the way back from each.
#include "gateway/service/recovery.hpp"

#include <gmock/gmock.h>

#include <fstream>

#include "gateway/base/files.hpp"
#include "gateway/receiver/archive.hpp"
#include "gateway/store/copies.hpp"
#include "gateway/store/state_folder.hpp"
#include "tests/plant/plant.hpp"

namespace metergate::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

// m00 keeps a profile and m01 does not.
class Recovery : public testing::Test {
 protected:
  Recovery() { plant.leap_to(at("2026-03-02T12:20")); }

  void fail(SimulatedDisk::Operation failing, int code) {
    plant.disk.before = [=](SimulatedDisk::Operation operation, const std::string&) {
      return operation == failing ? code : SQLITE_OK;
    };
  }

  void execute(const std::string& sql) {
    site.gateway().transact([&](service::Ledger& ledger) { ledger.store.database.execute(sql); });
  }

  static void overwrite(const fs::path& path, std::int64_t offset) {
    std::fstream(path, std::ios::in | std::ios::out | std::ios::binary).seekp(offset)
        << std::string(4096, 'x');
  }

  // A running gateway meets it when it next reads that table.
  void damage_table(const std::string& table) {
    store::Database& database =
        *site.gateway().transact([](service::Ledger& ledger) { return &ledger.store.database; });
    const auto root =
        *database.value<std::int64_t>("SELECT rootpage FROM sqlite_schema WHERE name = ?", table);
    database.execute("PRAGMA wal_checkpoint(TRUNCATE)");
    database.execute("INSERT INTO facts VALUES ('in the log', 1); PRAGMA shrink_memory");
    overwrite(file, (root - 1) * 4096);
  }

  std::uint64_t incarnation() { return service::UploadQueue(site.gateway()).incarnation().id; }

  int measured(const std::string& point) {
    return static_cast<int>(std::ranges::count(site.hours(point), metering::Quality::kMeasured,
                                               [](const auto& one) { return one.value.quality; }));
  }

  std::vector<metering::HourRevision> at_centre(const std::string& point) const {
    const auto gateway = receiver::find_gateway(*plant.centre, "test");
    return receiver::profile_of(*plant.centre, receiver::find_point(*plant.centre, gateway, point),
                                Channel::kActiveImport, {kFirstHour, kEndOfTime});
  }

  Plant plant{at("2026-03-02T08:50"), 2, {sim::Model::kMercury234, sim::Model::kSdm630}, 4min};
  Station& site = plant.station;
  const fs::path folder = site.folder.path();
  const fs::path file = store::store_file(folder);
};

TEST_F(Recovery, PollsOutlastAFullDiskOrAnIoErrorAndTheEventIsWrittenAfterwards) {
  using enum SimulatedDisk::Operation;
  for (const auto& [operation, code, kind] :
       {std::tuple(kWrite, SQLITE_FULL, "disk-full"),
        std::tuple(kWrite, SQLITE_IOERR_WRITE, "store-io-error"),
        std::tuple(kSync, SQLITE_IOERR_FSYNC, "store-io-error")}) {
    // The poll before the boundary is only in memory when the store fails.
    plant.leap_to(hour_from(plant.now()) - 1s);
    fail(operation, code);
    const Instant began = plant.now();
    for (const auto later : {10min, 80min}) {
      EXPECT_THROW(plant.leap_to(began + later), store::StoreError);
    }
    EXPECT_THAT(site.run("status")["open_events"].dump(), HasSubstr(kind));

    plant.disk.before = nullptr;
    plant.leap_to(plant.now() + 2min);
    const metering::Event event = site.events(kind).back();
    EXPECT_TRUE(event.id > 0 && event.cleared);
    EXPECT_LT(event.time - began, 11min);
  }
  EXPECT_THAT(site.events("store-io-error"), SizeIs(2));
  for (const char* point : {"m00", "m01"}) {
    EXPECT_EQ(measured(point), 9);
    EXPECT_EQ(at_centre(point), site.hours(point));
  }
}

TEST_F(Recovery, ADiskThatIsFullAtStartUpIsWaitedForAndGetsTheOlderBackupsRoom) {
  const store::StateFolder state(folder);
  state.back_up();
  state.back_up();
  plant.power_cut(1min);
  fail(SimulatedDisk::Operation::kWrite, SQLITE_FULL);
  EXPECT_THROW(plant.leap_to(at("2026-03-02T13:20")), store::StoreError);
  EXPECT_THAT(state.backups(), SizeIs(1));
  plant.disk.before = nullptr;
  plant.leap_to(at("2026-03-02T14:20"));
  EXPECT_THAT(site.events("disk-full"), SizeIs(1));
  EXPECT_EQ(measured("m01"), 5);
}

TEST_F(Recovery, ANewStoreIsMadeOnceTheDiskHasRoom) {
  plant.power_cut(1min);
  store::remove_database(file);
  fail(SimulatedDisk::Operation::kWrite, SQLITE_FULL);
  EXPECT_TRUE(site.gateway().needs_mending());
  EXPECT_THROW(site.gateway().mend(), store::StoreError);
  plant.disk.before = nullptr;
  plant.leap_to(at("2026-03-02T13:20"));
  EXPECT_THAT(site.events("disk-full"), SizeIs(1));
  EXPECT_EQ(measured("m00"), 4);
}

TEST_F(Recovery, NothingIsHalfWrittenAfterSqliteRolledBackByItself) {
  execute("CREATE TABLE t (x UNIQUE); INSERT INTO t VALUES (1)");
  const auto carry_on = [&](service::Ledger& ledger) {
    EXPECT_THROW(execute("INSERT OR ROLLBACK INTO t VALUES (1)"), store::StoreError);
    ledger.store.set_fact("half", 1);
  };
  EXPECT_THROW(site.gateway().transact(carry_on), store::StoreError);
  EXPECT_FALSE(site.gateway().transact(
      [](service::Ledger& ledger) { return ledger.store.fact<int>("half"); }));
}

TEST_F(Recovery, OneFailingPointOrMeterHoldsUpNoOtherAndIsTriedAgain) {
  execute(
      "CREATE TRIGGER a BEFORE INSERT ON hour_rows WHEN new.point = 1 BEGIN SELECT RAISE(ABORT, "
      "'no'); "
      "END;"
      "UPDATE meters SET first_ct = '9000000000000000' WHERE id = 1");
  plant.leap_to(at("2026-03-02T14:20"));
  EXPECT_EQ(measured("m01"), 5);
  ASSERT_THAT(site.events("processing-failed"), SizeIs(1));
  EXPECT_EQ(site.events("processing-failed")[0].subject, "m00");

  execute("DROP TRIGGER a; UPDATE meters SET first_ct = '1'");
  plant.leap_to(at("2026-03-02T15:20"));
  plant.leap_to(at("2026-03-02T16:20"));
  EXPECT_THAT(at_centre("m00"), SizeIs(7));
  EXPECT_EQ(measured("m00"), 7);
  EXPECT_TRUE(site.events("processing-failed")[0].cleared);
}

TEST_F(Recovery, DamageMetByACommandOrTheUplinkIsSetAsideWithItsLog) {
  const std::map<std::string, std::function<void()>> meetings{
      {"journal", [&] { site.run("journal"); }},
      {"queue", [&] { service::UploadQueue(site.gateway()).pending_after(0, 1); }}};
  std::string place = "set-aside-2026-03-02";
  for (const auto& [table, meet] : meetings) {
    plant.run_upkeep();
    plant.leap_to(plant.now() + 2h);
    const auto before = incarnation();
    damage_table(table);
    const std::string damaged = read_file(file, 64 * kMiB);
    EXPECT_THROW(meet(), store::StoreError);
    ASSERT_TRUE(site.gateway().needs_mending());

    plant.leap_to(plant.now() + 1h);
    EXPECT_NE(incarnation(), before);
    EXPECT_TRUE(read_file(folder / place / "metergate.db", 64 * kMiB) == damaged);
    EXPECT_GT(fs::file_size(folder / place / "metergate.db-wal"), 0);
    EXPECT_THAT(site.events("store-damaged").back().detail, HasSubstr("its backup of 2026-03-02"));
    place += "-2";
  }
  EXPECT_EQ(measured("m00"), 9);
  EXPECT_EQ(at_centre("m00"), site.hours("m00"));
  // The centre keeps the measurements that only the lost store had.
  EXPECT_LT(measured("m01"), 9);
  EXPECT_EQ(at_centre("m01").at(4).value.quality, metering::Quality::kMeasured);
}

TEST_F(Recovery, DamageThatNothingReadsIsFoundByTheUpkeepAndNeverBackedUp) {
  plant.run_upkeep();
  plant.leap_to(at("2026-03-10T12:20"));
  damage_table("restated");
  EXPECT_THROW(plant.run_upkeep(), store::StoreError);
  plant.leap_to(plant.now() + 1h);
  EXPECT_THAT(site.events("store-damaged").at(0).detail, HasSubstr("backup of 2026-03-02T12:20"));
}

TEST_F(Recovery, OneBadReadCostsNoStore) {
  const auto before = incarnation();
  site.gateway().report(store::StoreError(SQLITE_CORRUPT, "a bad read"));
  plant.leap_to(at("2026-03-02T13:20"));
  EXPECT_EQ(incarnation(), before);
  EXPECT_THAT(site.events("store-damaged"), IsEmpty());
}

TEST_F(Recovery, AtStartUpTheLatestSoundBackupIsTakenOrElseAnEmptyStore) {
  plant.meters[1]->inject({.kind = sim::FaultKind::kSilence, .from = plant.now()});
  plant.leap_to(at("2026-03-02T13:20"));
  plant.run_upkeep();
  store::StateFolder(folder).back_up();
  for (const auto& [backup, origin] :
       {std::pair("backup.db", "its backup"), {"backup-older.db", "an empty store"}}) {
    plant.power_cut(1h);
    overwrite(file, 0);
    overwrite(folder / backup, 8192);
    plant.leap_to(plant.now() + 10min);
    EXPECT_THAT(site.events("store-damaged").at(0).detail, HasSubstr(origin));
    EXPECT_EQ(measured("m00"), (hour_of(plant.now()) - hour("2026-03-02T09:00")).count());
    EXPECT_EQ(at_centre("m00"), site.hours("m00"));
    const auto open =
        receiver::open_events_of(*plant.centre, receiver::find_gateway(*plant.centre, "test"));
    EXPECT_EQ(std::ranges::count(open, "meter-offline", &metering::Event::kind), 1);
  }
}

TEST_F(Recovery, ACommandSaysWhatToDoAndChangesNothing) {
  plant.run_upkeep();
  plant.power_cut(1min);
  site.runtime.polling = false;
  for (const std::string& content : {std::string(8192, 'x'), std::string()}) {
    site.folder.write("metergate.db", content);
    EXPECT_THAT(refusal<Failure>([&] { site.gateway(); }), HasSubstr("metergate restore"));
    EXPECT_EQ(read_file(file, kMiB), content);
  }
}

TEST_F(Recovery, AReplacementThatWasCutShortIsFinishedAtTheNextStart) {
  plant.run_upkeep();
  const auto settings = site.gateway().site();
  for (const bool old_one_moved : {true, false}) {
    plant.power_cut(1min);
    const fs::path place =
        service::restore_store(*settings, {folder / "backup.db", "tester"}, plant.now());
    fs::rename(file, folder / "replacement.db");
    if (!old_one_moved) fs::rename(place / "metergate.db", file);
    EXPECT_THAT(site.events("store-restored").at(0).detail, HasSubstr(place.string()));
    EXPECT_TRUE(fs::exists(place / "metergate.db"));
  }
}

TEST_F(Recovery, ABackupWritesOnlyWhatChangedAndAFailedOneKeepsTheLast) {
  execute("CREATE TABLE ballast AS SELECT randomblob(4000000)");
  const store::StateFolder state(folder, plant.disk.name());
  plant.run_upkeep();
  state.back_up();
  site.act("m01", "meter-fault", "2026-03-02T12:00");
  plant.leap_to(at("2026-03-02T14:20"));
  const std::int64_t before = plant.disk.bytes_written();
  plant.run_upkeep();  // early, for the act
  EXPECT_LT(plant.disk.bytes_written() - before, 400'000);
  const auto acts_backed_up = [&] {
    return store::Database(folder / "backup.db").value<int>("SELECT count(*) FROM acts");
  };
  EXPECT_EQ(acts_backed_up(), 1);

  plant.power_cut(24h * 8);
  plant.disk.before = [](SimulatedDisk::Operation operation, const std::string& path) {
    return operation == SimulatedDisk::Operation::kWrite && path.ends_with(".part") ? SQLITE_FULL
                                                                                    : SQLITE_OK;
  };
  plant.run_upkeep();
  EXPECT_THAT(site.events("backup-failed").at(0).detail, HasSubstr("full"));
  EXPECT_EQ(acts_backed_up(), 1);
  plant.disk.before = nullptr;
  plant.leap_to(plant.now() + 7h);
  plant.run_upkeep();
  EXPECT_TRUE(site.events("backup-failed").at(0).cleared);
}

}  // namespace
}  // namespace metergate::test
