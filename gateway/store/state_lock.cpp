#include "gateway/store/state_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"

namespace metergate::store {

std::optional<StateLock> StateLock::try_take(const std::filesystem::path& state_dir) {
  std::error_code error;
  if (std::filesystem::create_directories(state_dir, error)) {
    std::filesystem::permissions(state_dir, std::filesystem::perms::others_all,
                                 std::filesystem::perm_options::remove, error);
  }
  if (error) throw Failure("state_dir {} cannot be made: {}", state_dir.string(), error.message());

  UniqueFd folder(::open(state_dir.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder && ::flock(folder.get(), LOCK_EX | LOCK_NB) == 0) return StateLock(std::move(folder));
  if (errno == EWOULDBLOCK) return std::nullopt;
  throw Failure("state_dir {} cannot be used: {}", state_dir.string(), last_error());
}

}  // namespace metergate::store
