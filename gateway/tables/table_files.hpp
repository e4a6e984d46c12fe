#pragma once

#include <filesystem>
#include <vector>

#include "gateway/base/toml_section.hpp"
#include "gateway/metering/tables.hpp"

// Reads calendars, planned peak hours and zones of the day from their data files.
namespace metergate::tables {

// The shipped tables, then every *.toml in `site_folders`. A later year or name replaces an
// earlier one. Throws InputError.
metering::Tables load_tables(int price_zone,
                             const std::vector<std::filesystem::path>& site_folders = {});

void add_tables(metering::Tables& tables, const TomlSection& file, int price_zone);

}  // namespace metergate::tables
