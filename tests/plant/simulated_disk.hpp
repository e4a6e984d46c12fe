#pragma once

#include <sqlite3.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <random>
#include <set>
#include <string>
#include <vector>

namespace metergate::test {

// A SQLite VFS over real files that counts writes, fails on demand, and can show what a power cut
// would leave. It never waits for the real medium. One thread at a time may use it.
class SimulatedDisk : private sqlite3_vfs {
 public:
  enum class Operation : std::uint8_t { kRead, kWrite, kSync };

  SimulatedDisk();
  SimulatedDisk(const SimulatedDisk&) = delete;
  SimulatedDisk& operator=(const SimulatedDisk&) = delete;
  ~SimulatedDisk();

  const char* name() const { return name_.c_str(); }

  // In whole 4 KiB blocks, each time that one is synced, as a file system writes them.
  std::int64_t bytes_written() const { return blocks_written_ * kBlock; }

  // Call it before a file is opened, for `leave_after_cut`. Files that exist are taken as synced.
  void track_unsynced() { tracking_ = true; }
  // Writes the files into `folder` as a power cut might leave them now. Of the writes since a
  // file's last sync any may be lost or torn, and they land in any order.
  void leave_after_cut(const std::filesystem::path& folder, std::mt19937& random) const;

  // Runs before each operation. A result other than SQLITE_OK fails it.
  std::function<int(Operation, const std::string& file)> before;

 private:
  static constexpr std::int64_t kBlock = 4096;

  struct Change {
    std::size_t offset = 0;
    std::optional<std::string> bytes;  // nothing: the file is cut to `offset`
  };
  struct Content {
    std::string synced;
    std::vector<Change> since;
  };
  struct OpenFile {
    std::string path;
    std::set<std::int64_t> dirty_blocks;
  };
  struct Handle;

  static void apply(const Change& change, std::string& file);
  static void apply_torn(const Change& change, std::string& file, std::mt19937& random);
  int ask(Operation operation, const OpenFile& file) const;
  void note(OpenFile& file, Change change);

  std::string name_;
  sqlite3_vfs* real_;
  bool tracking_ = false;
  std::int64_t blocks_written_ = 0;
  std::map<std::string, Content> files_;
  std::map<const void*, OpenFile> open_;
};

}  // namespace metergate::test
