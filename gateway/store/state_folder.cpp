#include "gateway/store/state_folder.hpp"

#include <fcntl.h>
#include <sqlite3.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gateway/base/files.hpp"
#include "gateway/base/unique_fd.hpp"
#include "gateway/store/copies.hpp"

namespace metergate::store {
namespace {

namespace fs = std::filesystem;

constexpr const char* kLatestBackup = "backup.db";
constexpr const char* kOlderBackup = "backup-older.db";
constexpr const char* kBackupDraft = "backup.part";
constexpr const char* kReplacementDraft = "replacement.part";
constexpr const char* kReplacement = "replacement.db";
constexpr const char* kSetAsideFact = "predecessor";
// What a backup leaves free for the store and its log: months of readings.
constexpr std::uintmax_t kRoomLeft = 32 * kMiB;

std::uintmax_t size_or_zero(const fs::path& file) {
  std::error_code error;
  const std::uintmax_t size = fs::file_size(file, error);
  return error ? 0 : size;
}

// A command may be run by root, and the daemon must be able to write what it leaves.
void hand_to_owner_of(const fs::path& folder, const fs::path& file) {
  struct stat owner{};
  if (::geteuid() != 0 || ::stat(folder.c_str(), &owner) != 0) return;
  if (::lchown(file.c_str(), owner.st_uid, owner.st_gid) != 0) {
    throw Failure("{} cannot be given to the folder's owner: {}", file.string(), last_error());
  }
}

}  // namespace

std::vector<fs::path> StateFolder::backups() const {
  std::vector<fs::path> found{folder_ / kLatestBackup, folder_ / kOlderBackup};
  std::erase_if(found, [](const fs::path& file) { return size_or_zero(file) == 0; });
  return found;
}

void StateFolder::back_up(const std::stop_token& stop) const {
  const fs::path draft = folder_ / kBackupDraft;
  const fs::path latest = folder_ / kLatestBackup;
  const fs::path older = folder_ / kOlderBackup;
  remove_database(draft);
  const bool reuse = backups().size() == 2;
  const std::uintmax_t needed = size_or_zero(store_file(folder_)) + kRoomLeft;
  const std::uintmax_t room = fs::space(folder_).available + (reuse ? size_or_zero(older) : 0);
  if (room < needed) {
    throw Failure("{} has room for {} MiB, and a backup needs {} MiB", folder_.string(),
                  room / kMiB, needed / kMiB);
  }
  if (reuse) rename_durably(older, draft);
  try {
    copy_store(store_file(folder_), draft, vfs_, stop);
  } catch (const StoreError& error) {
    if (!reuse || !error.is_damage()) throw;
    copy_store(store_file(folder_), draft, vfs_,
               stop);  // the old copy may have been the damaged one
  }
  if (fs::exists(latest)) rename_durably(latest, older);
  rename_durably(draft, latest);
}

void StateFolder::drop_older_backup() const {
  if (backups().size() == 2) remove_database(folder_ / kOlderBackup);
}

void StateFolder::discard_backup(const fs::path& backup) const {
  rename_durably(backup, folder_ / "backup-damaged.db");
}

void StateFolder::prepare() const {
  finish_replacement();
  const fs::path file = store_file(folder_);
  if (fs::exists(file) && fs::file_size(file) > 0) return;
  if (!backups().empty()) {
    throw StoreError(SQLITE_CORRUPT, file.string() + ": it is missing or empty, but has a backup");
  }
  // SQLite gives its log to the owner of this file. If it cannot be made, SQLite will say why.
  if (UniqueFd(::open(file.c_str(), O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0644))) {
    hand_to_owner_of(folder_, file);
  }
}

fs::path StateFolder::replace(const std::optional<fs::path>& source, Instant now,
                              const Annotate& annotate) const {
  finish_replacement();
  const fs::path draft = folder_ / kReplacementDraft;
  fs::path place = unused_place(now);
  remove_database(draft);
  // Tried again and again, a copy that cannot fit would only wear the flash.
  if (const auto needed = (source ? size_or_zero(*source) : 0) + kMiB;
      fs::space(folder_).available < needed) {
    throw StoreError(SQLITE_FULL, fmt::format("{} needs {} MiB free for the new store",
                                              folder_.string(), needed / kMiB + 1));
  }
  try {
    if (source) copy_store(*source, draft, vfs_);
    Store store(draft, now, vfs_);
    // With no log, the one file is the whole store when it is renamed.
    store.database.execute("PRAGMA journal_mode = DELETE");
    Transaction change = store.transaction();
    store.begin_incarnation(now);
    store.events.queue_open_again();
    store.set_fact(kSetAsideFact, place.filename().string());
    annotate(store, place);
    change.commit();
    hand_to_owner_of(folder_, draft);
  } catch (...) {
    remove_database(draft);
    throw;
  }
  rename_durably(draft, folder_ / kReplacement);
  finish_replacement();
  return place;
}

void StateFolder::finish_replacement() const {
  const fs::path replacement = folder_ / kReplacement;
  if (!fs::exists(replacement)) return;
  const auto name =
      Database(replacement, vfs_, Database::kReadOnly)
          .value<std::string>("SELECT value FROM facts WHERE name = ?", kSetAsideFact);
  const fs::path place = folder_ / fs::path(name.value_or("set-aside")).filename();
  for (const char* suffix : {"-wal", "-shm", "-journal", ""}) {
    const fs::path file = store_file(folder_).string() + suffix;
    if (!fs::exists(file)) continue;
    if (fs::create_directory(place)) hand_to_owner_of(folder_, place);
    rename_durably(file, place / file.filename());
  }
  rename_durably(replacement, store_file(folder_));
}

fs::path StateFolder::unused_place(Instant now) const {
  const std::string name = "set-aside-" + format_date(date_of(LocalTime(now.time_since_epoch())));
  fs::path place = folder_ / name;
  for (int number = 2; fs::exists(place); ++number) {
    place = folder_ / fmt::format("{}-{}", name, number);
  }
  return place;
}

}  // namespace metergate::store
