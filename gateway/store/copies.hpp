#pragma once

#include <filesystem>
#include <stop_token>

#include "gateway/store/database.hpp"

// Whole copies of a store. These use connections of their own, so the daemon need not stop.
namespace metergate::store {

// Reads every page. Throws StoreError, which `is_damage` unless the reading itself failed or was
// stopped.
void check_sound(const std::filesystem::path& file, const char* vfs = nullptr,
                 const std::stop_token& stop = {});

// Makes `to` a checked copy of `from` as it is at one moment, in one file and on the medium. If
// `to` is an earlier copy, only the pages that differ are written. If this throws, `to` is removed.
void copy_store(const std::filesystem::path& from, const std::filesystem::path& to,
                const char* vfs = nullptr, const std::stop_token& stop = {});

// A database and the files that SQLite keeps beside it.
void remove_database(const std::filesystem::path& file);

// The new name outlasts a power cut. Throws Failure.
void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace metergate::store
