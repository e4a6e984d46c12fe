// Cuts the power before writes and syncs, and starts a gateway on what the disk would then hold.
#include <gmock/gmock.h>

#include "gateway/service/upload_queue.hpp"
#include "gateway/store/migrations.hpp"
#include "tests/plant/simulated_disk.hpp"
#include "tests/station/station.hpp"

namespace metergate::test {
namespace {

using Operation = SimulatedDisk::Operation;

std::string rows_as_text(store::Database& database, const std::string& sql) {
  std::string text;
  const auto add = [](void* into, int count, char** values, char** /*names*/) {
    for (int i = 0; i < count; ++i) {
      static_cast<std::string*>(into)
          ->append(values[i] != nullptr ? values[i] : "null")
          .append("|");
    }
    return 0;
  };
  database.check(sqlite3_exec(database.handle(), sql.c_str(), add, &text, nullptr));
  return text;
}

// The schema, and every row of every table.
std::size_t digest_of_all(store::Database& database) {
  std::string text = rows_as_text(database, "SELECT sql FROM sqlite_schema");
  store::Query tables = database.query("SELECT name FROM sqlite_schema WHERE type = 'table'");
  while (tables.next())
    text += rows_as_text(database, "SELECT * FROM " + tables.read<std::string>());
  return std::hash<std::string>()(text);
}

// What money and the centre depend on.
std::size_t digest_of_accounts(store::Database& database) {
  return std::hash<std::string>()(
      rows_as_text(database,
                   "SELECT point, hour, channel, revision, energy, quality FROM hours;"
                   "SELECT kind, subject, since, until FROM queue WHERE kind <> 1;"
                   "SELECT contract, period, number, volume FROM settlements"));
}

// One transaction in a gateway's life.
struct LifeStep {
  Instant time;
  std::function<void(Station&)> work;
  bool repeatable = false;  // whoever got no answer would ask again
};

constexpr const char* kCutSite =
    "[[bus]]\nname = 'line'\ndevice = '/dev/ttyS1'\n"
    "[[meter]]\nname = 'p'\nmodel = 'eastron-sdm630'\nbus = 'line'\naddress = 7\n"
    "[[point]]\nname = 'p'\nmeter = 'p'\nsince = 2026-03-31\nmax_power_kw = 50\n"
    "[[contract]]\nname = 'c'\npoints = ['p']\nprice_category = 1\n";

LifeStep polls_around(Hour boundary) {
  return {boundary + 20min, [boundary](Station& station) {
            std::vector<acquisition::Observation> polls;
            for (const Instant time : {boundary - 30s, boundary + 30s}) {
              const MicroWh shown = (time - at("2026-03-01")).count() * 2'000'000;
              polls.emplace_back(acquisition::Poll{
                  .meter = "p",
                  .time = {std::chrono::milliseconds(1min) - (station.clock.time - time), time},
                  .serial = "1",
                  .energy = {{shown, shown / 10}}});
            }
            station.gateway().advance(polls);
          }};
}

void acknowledge_all(Station& station) {
  service::UploadQueue queue(station.gateway());
  std::vector<std::int64_t> sequences;
  for (const auto& record : queue.pending_after(0, 10'000)) sequences.push_back(record.sequence);
  queue.acknowledge(sequences);
}

std::vector<LifeStep> life_of_gateway() {
  std::vector<LifeStep> steps;
  for (Hour boundary = hour("2026-03-31T10:00"); boundary <= hour("2026-04-01T06:00");
       boundary += 1h) {
    const Instant time = boundary + 20min;
    // The meter is silent, so hours are filled, and later reconciled.
    const bool silent =
        HourRange{hour("2026-03-31T15:00"), hour("2026-03-31T19:00")}.contains(boundary);
    steps.push_back(
        silent ? LifeStep{time, [](Station& station) { station.gateway().advance(); }, true}
               : polls_around(boundary));
    if (boundary.time_since_epoch().count() % 3 == 0)
      steps.push_back({time, acknowledge_all, true});
    if (boundary != hour("2026-04-01T03:00")) continue;
    steps.push_back({time, [](Station& station) {
                       station.run("settle",
                                   {{"contract", "c"}, {"period", "2026-03"}, {"close", ""}});
                     }});
  }
  return steps;
}

// Keeps what cuts would have left, while the work itself goes on undisturbed.
class Cuts {
 public:
  explicit Cuts(unsigned one_write_in) {
    disk.track_unsynced();
    disk.before = [this, one_write_in](Operation operation, const std::string&) {
      // Most is at stake just before a sync.
      if (operation == Operation::kSync) cut(8);
      if (operation == Operation::kWrite && random_() % one_write_in == 0) cut(1);
      return SQLITE_OK;
    };
  }

  void cut(int times) {
    for (int i = 0; i < times; ++i) {
      disk.leave_after_cut(left_.emplace_back(std::make_unique<Station>(kCutSite))->folder.path(),
                           random_);
    }
  }
  std::vector<std::unique_ptr<Station>> take() { return std::exchange(left_, {}); }

  SimulatedDisk disk;

 private:
  std::mt19937 random_{442};
  std::vector<std::unique_ptr<Station>> left_;
};

class PowerLoss : public testing::Test {
 protected:
  struct State {
    std::size_t all = 0;
    std::size_t accounts = 0;
  };

  static State state_of(Station& station) {
    return station.gateway().transact([](service::Ledger& ledger) {
      return State{digest_of_all(ledger.store.database), digest_of_accounts(ledger.store.database)};
    });
  }

  static void perform(Station& station, const LifeStep& step) {
    station.clock.time = step.time;
    station.gateway().transact([&](service::Ledger&) { step.work(station); });
  }

  // Returns what is wrong with the store that a cut left. `before` is nothing once the step
  // returned.
  std::string fault_of(Station& left, const LifeStep& step, std::optional<State> before,
                       State after) {
    try {
      std::size_t found = 0;
      {
        store::Database database(store::store_file(left.folder.path()), quick.name());
        if (database.value<std::string>("PRAGMA integrity_check") != "ok") return "not sound";
        found = digest_of_all(database);
        database.keep_log();
      }
      if (found != after.all && (!before || found != before->all))
        return "a commit is lost or torn";
      ++(found == after.all ? committed : undone);
      left.vfs = quick.name();
      if (found != after.all || step.repeatable) perform(left, step);
      left.clock.time = step.time;
      return state_of(left).accounts == after.accounts ? ""
                                                       : "something is missing or counted twice";
    } catch (const Failure& error) {
      return error.what();
    }
  }

  std::vector<std::string> sweep(const std::string& pragmas, std::size_t most_steps) {
    Cuts cuts(1);
    Station station(kCutSite);
    station.vfs = cuts.disk.name();
    station.clock.time = at("2026-03-31T09:00");
    // Frequent checkpoints, so that cuts fall into them and into the reuse of the log.
    station.gateway()
        .transact([](service::Ledger& ledger) { return &ledger.store.database; })
        ->execute("PRAGMA wal_autocheckpoint = 25;" + pragmas);
    cuts.take();
    std::vector<std::string> faults;
    auto steps = life_of_gateway();
    steps.resize(std::min(steps.size(), most_steps));
    for (const LifeStep& step : steps) {
      const State before = state_of(station);
      perform(station, step);
      const State after = state_of(station);
      const auto judge = [&](std::optional<State> allowed) {
        for (auto& left : cuts.take()) {
          const std::string fault = fault_of(*left, step, allowed, after);
          if (!fault.empty()) faults.push_back(TimeZone::moscow().format(step.time) + ": " + fault);
          left.reset();
        }
      };
      judge(before);
      cuts.cut(3);
      judge(std::nullopt);
    }
    cuts.disk.before = nullptr;
    for (const auto& one : station.hours("p")) qualities.insert(one.value.quality);
    return faults;
  }

  SimulatedDisk quick;
  int committed = 0;
  int undone = 0;
  std::set<metering::Quality> qualities;
};

TEST_F(PowerLoss, EveryCutLeavesAllThatWasCommittedAndNothingTwice) {
  EXPECT_THAT(sweep("", SIZE_MAX), testing::IsEmpty());
  EXPECT_GE(committed + undone, 1000);
  EXPECT_GT(std::min(committed, undone), 100);
  EXPECT_EQ(qualities.size(), 3) << "measured, reconciled and substituted";
  fmt::print("{} cuts: {} after a commit, {} before one\n", committed + undone, committed, undone);
}

TEST_F(PowerLoss, TheSweepNoticesAStoreThatDoesNotSync) {
  for (const char* level : {"OFF", "NORMAL"}) {
    EXPECT_THAT(
        sweep(fmt::format("PRAGMA wal_autocheckpoint = 1000; PRAGMA synchronous = {}", level), 1),
        testing::Contains(testing::HasSubstr("a commit is lost")))
        << level;
  }
}

TEST_F(PowerLoss, ACutWhileAStoreIsMadeOrMigratedLosesNothing) {
  const metering::HourRevision kept{
      .value = {hour("2026-03-01"), 1500, metering::Quality::kMeasured, metering::Method::kMeter}};
  int count = 0;
  for (int version = 0; version < store::schema_version(); ++version) {
    const Scratch folder;
    const auto file = store::store_file(folder.path());
    if (version > 0) {
      store::Database old(file, quick.name());
      store::migrate(old, version);
      store::Hours hours(old);
      hours.add(hours.find_or_add_point("p"), kept, hours.add_change({}, ""));
    }
    Cuts cuts(4);
    const auto schema_of = [](store::Store&& store) {
      return rows_as_text(
          store.database,
          "SELECT sql FROM sqlite_schema; PRAGMA user_version; PRAGMA integrity_check");
    };
    const std::string schema = schema_of(store::Store(file, {}, cuts.disk.name()));
    for (const auto& left : cuts.take()) {
      const auto found = store::store_file(left->folder.path());
      ASSERT_EQ(schema_of(store::Store(found, {}, quick.name())), schema);
      store::Store store(found, {}, quick.name());
      ASSERT_EQ(store.hours.all(store::PointId{1}, {kFirstHour, kEndOfTime}),
                std::vector(version > 0 ? 1U : 0U, kept));
      ++count;
    }
  }
  EXPECT_GE(count, 100);
  fmt::print("{} cuts\n", count);
}

}  // namespace
}  // namespace metergate::test
