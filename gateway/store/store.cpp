#include "gateway/store/store.hpp"

#include <random>

#include "gateway/store/migrations.hpp"

namespace metergate::store {

Store::Store(const std::filesystem::path& file, Instant now, const char* vfs)
    : database(file, vfs) {
  check_compatible(database);
  // FULL: a commit is on the medium before it returns. The log is cut back after a long import.
  database.execute(
      "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; "
      "PRAGMA journal_size_limit = 8388608; PRAGMA cache_size = -1500");
  migrate(database);
  if (!fact<std::int64_t>("incarnation")) begin_incarnation(now);
}

metering::Incarnation Store::incarnation() {
  return {fact<std::uint64_t>("incarnation").value(), fact<Instant>("incarnation_began").value()};
}

void Store::begin_incarnation(Instant now) {
  std::random_device random;
  Transaction change(database);
  set_fact("incarnation", std::uniform_int_distribution<std::int64_t>(1)(random));
  set_fact("incarnation_began", now);
  change.commit();
}

std::int64_t Store::size_in_bytes() {
  return *database.value<std::int64_t>(
      "SELECT (page_count - freelist_count) * page_size "
      "FROM pragma_page_count, pragma_freelist_count, pragma_page_size");
}

}  // namespace metergate::store
