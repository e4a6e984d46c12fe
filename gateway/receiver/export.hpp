#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "gateway/base/toml_section.hpp"
#include "gateway/exchange/xml80020_writer.hpp"
#include "gateway/receiver/database.hpp"
#include "gateway/receiver/listing.hpp"

namespace metergate::receiver {

struct ExportSettings {
  exchange::Party sender;
  exchange::Layout80020 layout = exchange::Layout80020::kHours;
  // By gateway and point. A point with no code goes by its name.
  std::map<std::pair<std::string, std::string>, std::string> codes;
};

// Reads [export]. Throws InputError.
ExportSettings read_export_settings(const TomlSection& section);

struct ExportRequest {
  std::string gateway;
  std::string point;  // empty: all that have an hour in that day
  std::string day;    // in Moscow time
  std::filesystem::path folder;
};

// Writes one day of a gateway as XML 80020, and lists the file.
Listing export_80020(Database& db, const ExportSettings& settings, const ExportRequest& request,
                     Instant now);

}  // namespace metergate::receiver
