#include "gateway/receiver/config.hpp"

#include "gateway/receiver/schema.hpp"
#include "gateway/wire/topics.hpp"

namespace metergate::receiver {

Config read_config(const TomlSection& file) {
  auto keys = wire::broker_keys();
  keys.insert(keys.end(), {"database", "group", "export"});
  file.allow(keys);
  Config config{.broker = wire::read_broker(file)};
  // Until the broker notices that a receiver is dead, it goes on giving it a share of the load.
  if (!file.has("keepalive_s")) config.broker.keepalive = 30s;
  config.group = file.text("group").value_or(config.group);
  if (!wire::is_gateway_id(config.group)) {
    file.fail("group", "group must be one word of up to 64 Latin letters and digits");
  }

  const std::string database = file.required("database", &TomlSection::text);
  if (database.find("://") == std::string::npos) {
    config.sqlite_file = *file.path("database");
  } else if (is_postgres_url(database)) {
    config.postgres_url = database;
  } else {
    file.fail("database",
              "database must be the path of a SQLite file, or a URL such as "
              "\"postgresql://user@host/metergate\"");
  }
  if (const auto section = file.section("export")) config.exports = read_export_settings(*section);
  return config;
}

std::unique_ptr<Database> open_database(const Config& config) {
  std::error_code told_by_sqlite;
  if (!config.sqlite_file.empty()) {
    std::filesystem::create_directories(config.sqlite_file.parent_path(), told_by_sqlite);
  }
  auto db = config.sqlite_file.empty() ? open_postgres(config.postgres_url)
                                       : open_sqlite(config.sqlite_file);
  migrate(*db);
  return db;
}

}  // namespace metergate::receiver
