#pragma once

#include <filesystem>
#include <optional>

#include "gateway/base/unique_fd.hpp"

namespace metergate::store {

// The right to write a state folder. The daemon holds it while it runs; with the daemon stopped,
// a command holds it. The kernel releases it when its process ends.
class StateLock {
 public:
  // Creates the folder if need be. Nothing if another process holds the lock.
  static std::optional<StateLock> try_take(const std::filesystem::path& state_dir);

 private:
  explicit StateLock(UniqueFd folder) : folder_(std::move(folder)) {}

  UniqueFd folder_;
};

}  // namespace metergate::store
