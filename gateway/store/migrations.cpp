#include "gateway/store/migrations.hpp"

#include <array>

#include "gateway/base/version.hpp"

namespace metergate::store {
namespace {

constexpr std::array kMigrations{
#include "migrations.inc"
};
constexpr int kApplicationId = 0x4D475754;  // "MGWT"

int stored_version(Database& database) { return *database.value<int>("PRAGMA user_version"); }

}  // namespace

int schema_version() { return static_cast<int>(kMigrations.size()); }

void check_compatible(Database& database) {
  if (database.value<int>("SELECT count(*) FROM sqlite_schema") == 0) return;
  if (database.value<int>("PRAGMA application_id") != kApplicationId) {
    throw Failure("{}: this database is not a Metergate store", database.file().string());
  }
  const int stored = stored_version(database);
  if (stored <= schema_version()) return;
  // A newer release that only added to the schema says so, and a rollback can go on with its data.
  const auto oldest = database.value<int>("SELECT value FROM facts WHERE name = 'oldest_reader'");
  const auto declared_by = database.value<int>("SELECT value FROM facts WHERE name = 'version'");
  if (declared_by == stored && oldest && *oldest <= schema_version()) return;
  throw Failure(
      "{}: the store has format {}, from a newer release; Metergate {} reads up to format {}. "
      "Install the newer release again",
      database.file().string(), stored, version(), schema_version());
}

void migrate(Database& database, int version) {
  for (int number = stored_version(database) + 1; number <= version; ++number) {
    Transaction transaction(database);
    database.execute(kMigrations.at(static_cast<std::size_t>(number) - 1));
    database.run("INSERT OR REPLACE INTO facts VALUES ('version', ?)", number);
    database.execute(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}",
                                 kApplicationId, number));
    transaction.commit();
  }
}

}  // namespace metergate::store
