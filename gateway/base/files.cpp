#include "gateway/base/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

#include "gateway/base/errors.hpp"
#include "gateway/base/unique_fd.hpp"

namespace metergate {
namespace {

bool write_and_sync(int fd, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = ::write(fd, content.data(), content.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
  return ::fsync(fd) == 0;
}

}  // namespace

std::string read_file(const std::filesystem::path& path, std::size_t limit) {
  const auto unreadable = [&] {
    return InputError("{}: cannot be read: {}", path.string(), last_error());
  };
  const auto too_large = [&] {
    return InputError("{}: larger than the limit of {} MiB", path.string(), limit / kMiB);
  };
  const UniqueFd file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  if (!file || ::fstat(file.get(), &status) != 0) throw unreadable();
  if (std::cmp_greater(status.st_size, limit)) throw too_large();

  std::string content;
  content.reserve(static_cast<std::size_t>(status.st_size));
  std::array<char, 16384> block{};
  while (true) {
    const ssize_t count = ::read(file.get(), block.data(), block.size());
    if (count == 0) return content;
    if (count < 0 && errno != EINTR) throw unreadable();
    if (count > 0) content.append(block.data(), static_cast<std::size_t>(count));
    if (content.size() > limit) throw too_large();  // a pipe has no size to ask for
  }
}

void write_atomically(const std::filesystem::path& path, std::string_view content) {
  const auto folder = path.has_parent_path() ? path.parent_path() : ".";
  const auto draft = folder / fmt::format(".{}.{}.part", path.filename().string(), ::gettid());
  const UniqueFd file(::open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
  if (!file || !write_and_sync(file.get(), content) || ::rename(draft.c_str(), path.c_str()) != 0) {
    const std::string cause = last_error();
    ::unlink(draft.c_str());
    throw Failure("{}: cannot be written: {}", path.string(), cause);
  }
  const UniqueFd parent(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (parent) ::fsync(parent.get());
}

std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder,
                                            std::string_view extension) {
  std::vector<std::filesystem::path> files;
  if (!std::filesystem::is_directory(folder)) return files;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const bool hidden = entry.path().filename().string().starts_with('.');
    if (entry.path().extension() == extension && !hidden) files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
}

std::filesystem::path shipped_data_dir() {
  const auto program = std::filesystem::read_symlink("/proc/self/exe");
  return program.parent_path().parent_path() / "share" / "metergate";
}

std::string last_error() { return std::generic_category().message(errno); }

}  // namespace metergate
