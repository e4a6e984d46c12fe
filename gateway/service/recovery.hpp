#pragma once

#include <filesystem>
#include <string>

#include "gateway/config/site.hpp"

// Putting another store in place of the present one. Hold the StateLock, with the store closed.
namespace metergate::service {

inline constexpr const char* kGatewayFact = "gateway";  // the id that last ran on the store
inline constexpr const char* kBackupBegunFact = "backup_begun";  // so that a backup knows its date
inline constexpr const char* kBackupMadeFact = "backup_made";

// From the latest sound backup, or empty. Throws if the disk does not allow it yet.
void replace_damaged_store(const config::Site& site, const std::string& damage, Instant now,
                           const char* vfs);

struct Restoring {
  std::filesystem::path file;
  std::string user;
  bool from_another_gateway = false;
};

// Returns the folder that holds the earlier store. Throws InputError if the file is unfit.
std::filesystem::path restore_store(const config::Site& site, const Restoring& order, Instant now);

}  // namespace metergate::service
