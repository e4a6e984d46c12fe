#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "gateway/base/toml_section.hpp"
#include "gateway/receiver/database.hpp"
#include "gateway/receiver/export.hpp"
#include "gateway/wire/broker.hpp"

namespace metergate::receiver {

struct Config {
  wire::Broker broker;
  std::string group = "metergate";    // the receivers of one group share the load
  std::filesystem::path sqlite_file;  // one of these two is empty
  std::string postgres_url;           // may hold a password: never print it
  ExportSettings exports;
};

// Reads receiver.toml. Throws InputError.
Config read_config(const TomlSection& file);

// Opens it, creating it if need be, with its tables up to date.
std::unique_ptr<Database> open_database(const Config& config);

}  // namespace metergate::receiver
