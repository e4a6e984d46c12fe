#pragma once

#include <filesystem>

#include "gateway/metering/outbox.hpp"
#include "gateway/store/documents.hpp"
#include "gateway/store/events.hpp"
#include "gateway/store/hours.hpp"
#include "gateway/store/journal.hpp"
#include "gateway/store/meters.hpp"
#include "gateway/store/queue.hpp"
#include "gateway/store/readings.hpp"

namespace metergate::store {

inline std::filesystem::path store_file(const std::filesystem::path& state_dir) {
  return state_dir / "metergate.db";
}

// The gateway's SQLite file, opened and brought up to date. Hold the StateLock first.
class Store {
 public:
  Store(const std::filesystem::path& file, Instant now, const char* vfs = nullptr);

  Transaction transaction() { return Transaction(database); }
  Readings readings(MeterId meter) { return {database, meters.get(meter)}; }

  metering::Incarnation incarnation();
  // After a restore, numbers that the centre has already seen will be used again.
  void begin_incarnation(Instant now);

  // Single values that have no table of their own.
  template <class T>
  std::optional<T> fact(std::string_view name) {
    return database.value<T>("SELECT value FROM facts WHERE name = ?", name);
  }
  template <class T>
  void set_fact(std::string_view name, const T& value) {
    database.run("INSERT OR REPLACE INTO facts VALUES (?, ?)", name, value);
  }

  std::int64_t size_in_bytes();

  Database database;
  Meters meters{database};
  Hours hours{database};
  Queue queue{database};
  Events events{database, queue};
  Documents documents{database};
  Journal journal{database};
};

}  // namespace metergate::store
