#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace metergate {

inline constexpr std::size_t kMiB = std::size_t{1} << 20;

// Throws InputError if the file cannot be read or holds more than `limit` bytes.
std::string read_file(const std::filesystem::path& path, std::size_t limit);

// A reader, even after a power cut, sees the old file or the whole new one. Throws Failure.
void write_atomically(const std::filesystem::path& path, std::string_view content);

// The folder's files with that extension, sorted. None if there is no such folder.
std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder,
                                            std::string_view extension);

// The data that ships with the programs: ../share/metergate from the running one.
std::filesystem::path shipped_data_dir();

// The text of errno.
std::string last_error();

}  // namespace metergate
