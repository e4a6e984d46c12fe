#include "gateway/store/copies.hpp"

#include <fcntl.h>
#include <sqlite3.h>

#include <cstring>
#include <vector>

#include "gateway/base/files.hpp"
#include "gateway/base/unique_fd.hpp"

namespace metergate::store {
namespace {

constexpr const char* kSmallCache = "PRAGMA cache_size = -256";

// While it lives, a database's file skips the writes that would change nothing. Flash wears by
// what is written, and a week changes few of a store's pages.
class SparingWrites : private sqlite3_io_methods {
 public:
  explicit SparingWrites(Database& database) : sqlite3_io_methods{} {
    database.check(sqlite3_file_control(database.handle(), "main", SQLITE_FCNTL_FILE_POINTER,
                                        static_cast<void*>(&file_)));
    plain_ = file_->pMethods;
    static_cast<sqlite3_io_methods&>(*this) = *plain_;
    xWrite = write;
    file_->pMethods = this;
  }
  SparingWrites(const SparingWrites&) = delete;
  SparingWrites& operator=(const SparingWrites&) = delete;
  ~SparingWrites() { file_->pMethods = plain_; }

 private:
  static int write(sqlite3_file* file, const void* bytes, int size, sqlite3_int64 offset) {
    const sqlite3_io_methods& plain = *static_cast<const SparingWrites*>(file->pMethods)->plain_;
    std::vector<char> old(static_cast<std::size_t>(size));
    const bool same = plain.xRead(file, old.data(), size, offset) == SQLITE_OK &&
                      std::memcmp(old.data(), bytes, old.size()) == 0;
    return same ? SQLITE_OK : plain.xWrite(file, bytes, size, offset);
  }

  sqlite3_file* file_ = nullptr;
  const sqlite3_io_methods* plain_ = nullptr;
};

void copy_pages(const std::filesystem::path& from, const std::filesystem::path& to, const char* vfs,
                const std::stop_token& stop) {
  constexpr int kPagesAStep = 256;
  Database source(from, vfs, Database::kReadOnly);
  // One read transaction over all the steps: the daemon's commits would restart the copy.
  const Transaction moment(source);
  source.execute(fmt::format("{}; SELECT count(*) FROM sqlite_schema", kSmallCache));
  Database target(to, vfs);
  target.execute(
      fmt::format("{}; PRAGMA journal_mode = OFF; PRAGMA synchronous = FULL", kSmallCache));
  const SparingWrites sparing(target);
  sqlite3_backup* backup = sqlite3_backup_init(target.handle(), "main", source.handle(), "main");
  if (backup == nullptr) target.check(sqlite3_extended_errcode(target.handle()));
  int code = SQLITE_OK;
  while (code == SQLITE_OK) {
    code = stop.stop_requested() ? SQLITE_INTERRUPT : sqlite3_backup_step(backup, kPagesAStep);
  }
  sqlite3_backup_finish(backup);
  if (code != SQLITE_DONE) target.check(code);
}

// So that the check reads the medium, and not the kernel's memory of what was written.
void drop_cached(const std::filesystem::path& file) {
  const UniqueFd opened(::open(file.c_str(), O_RDONLY | O_CLOEXEC));
  if (opened) ::posix_fadvise(opened.get(), 0, 0, POSIX_FADV_DONTNEED);
}

void sync_folder_of(const std::filesystem::path& file) {
  const auto folder = file.has_parent_path() ? file.parent_path() : ".";
  const UniqueFd opened(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (opened) ::fsync(opened.get());
}

}  // namespace

void check_sound(const std::filesystem::path& file, const char* vfs, const std::stop_token& stop) {
  constexpr int kStepsBetweenLooks = 10'000;
  std::stop_token watched = stop;
  Database database(file, vfs, Database::kReadOnly);
  sqlite3_progress_handler(
      database.handle(), kStepsBetweenLooks,
      [](void* token) { return static_cast<std::stop_token*>(token)->stop_requested() ? 1 : 0; },
      &watched);
  database.execute(kSmallCache);
  std::string verdict = database.value<std::string>("PRAGMA integrity_check(1)").value_or("");
  if (stop.stop_requested()) database.check(SQLITE_INTERRUPT);
  if (verdict == "ok") return;
  verdict.erase(0, verdict.rfind('\n') + 1);  // a heading may come first
  throw StoreError(SQLITE_CORRUPT, fmt::format("{}: it is damaged ({})", file.string(), verdict));
}

void copy_store(const std::filesystem::path& from, const std::filesystem::path& to, const char* vfs,
                const std::stop_token& stop) {
  try {
    copy_pages(from, to, vfs, stop);
    // The copied header calls for a log beside the file.
    Database(to, vfs).execute("PRAGMA journal_mode = DELETE");
    drop_cached(to);
    check_sound(to, vfs, stop);
  } catch (...) {
    remove_database(to);
    throw;
  }
}

void remove_database(const std::filesystem::path& file) {
  std::error_code ignored;
  for (const char* suffix : {"", "-wal", "-shm", "-journal"}) {
    std::filesystem::remove(file.string() + suffix, ignored);
  }
}

void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to) {
  if (::rename(from.c_str(), to.c_str()) != 0) {
    throw Failure("{} cannot be moved to {}: {}", from.string(), to.string(), last_error());
  }
  sync_folder_of(to);
  sync_folder_of(from);
}

}  // namespace metergate::store
