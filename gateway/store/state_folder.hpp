#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <stop_token>
#include <vector>

#include "gateway/store/store.hpp"

namespace metergate::store {

// The files of a state folder: the store, its own two backups, and stores that were set aside.
// Hold the StateLock. A power cut at any point leaves a store and, if there was one, a backup.
class StateFolder {
 public:
  explicit StateFolder(std::filesystem::path folder, const char* vfs = nullptr)
      : folder_(std::move(folder)), vfs_(vfs) {}

  // Those that exist, the latest first.
  std::vector<std::filesystem::path> backups() const;
  // Overwrites the older backup, which then is the latest. Throws Failure.
  void back_up(const std::stop_token& stop = {}) const;
  // The store needs the room more.
  void drop_older_backup() const;
  // A damaged one is renamed, so that it never displaces a sound one.
  void discard_backup(const std::filesystem::path& backup) const;

  // Call it before opening the store: it ends a replacement that was cut short. Throws StoreError
  // if the store has vanished from beside its backup.
  void prepare() const;

  // Sets the store aside, and puts in its place a new incarnation made from `source`, or an empty
  // one. `annotate` gets it first, with the folder that the old one goes to, which is also
  // returned. Nothing changes if the source is not sound or `annotate` throws.
  using Annotate = std::function<void(Store&, const std::filesystem::path& set_aside)>;
  std::filesystem::path replace(const std::optional<std::filesystem::path>& source, Instant now,
                                const Annotate& annotate) const;

 private:
  void finish_replacement() const;
  std::filesystem::path unused_place(Instant now) const;

  std::filesystem::path folder_;
  const char* vfs_;
};

}  // namespace metergate::store
