#include "tests/plant/simulated_disk.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <fstream>

#include "gateway/base/files.hpp"

namespace metergate::test {

// The real VFS's file follows it in memory.
struct SimulatedDisk::Handle : sqlite3_file {
  SimulatedDisk* disk;
  OpenFile* state;

  static Handle& of(sqlite3_file* file) { return *static_cast<Handle*>(file); }
  sqlite3_file* real() { return reinterpret_cast<sqlite3_file*>(this + 1); }

  template <auto Method, class... Arguments>
  static auto pass(sqlite3_file* file, Arguments... arguments) {
    sqlite3_file* real = of(file).real();
    return (real->pMethods->*Method)(real, arguments...);
  }

  static int close(sqlite3_file* file) {
    of(file).disk->open_.erase(file);
    return pass<&sqlite3_io_methods::xClose>(file);
  }

  static int read(sqlite3_file* file, void* bytes, int size, sqlite3_int64 offset) {
    if (const int code = of(file).disk->ask(Operation::kRead, *of(file).state)) return code;
    return pass<&sqlite3_io_methods::xRead>(file, bytes, size, offset);
  }

  static int write(sqlite3_file* file, const void* bytes, int size, sqlite3_int64 offset) {
    const Handle& self = of(file);
    if (const int code = self.disk->ask(Operation::kWrite, *self.state)) return code;
    for (std::int64_t block = offset / kBlock; block * kBlock < offset + size; ++block) {
      if (self.state->dirty_blocks.insert(block).second) ++self.disk->blocks_written_;
    }
    if (self.disk->tracking_) {
      self.disk->note(*self.state, {static_cast<std::size_t>(offset),
                                    std::string(static_cast<const char*>(bytes),
                                                static_cast<std::size_t>(size))});
    }
    return pass<&sqlite3_io_methods::xWrite>(file, bytes, size, offset);
  }

  static int truncate(sqlite3_file* file, sqlite3_int64 size) {
    of(file).disk->note(*of(file).state, {static_cast<std::size_t>(size)});
    return pass<&sqlite3_io_methods::xTruncate>(file, size);
  }

  static int sync(sqlite3_file* file, int /*flags*/) {
    const Handle& self = of(file);
    if (const int code = self.disk->ask(Operation::kSync, *self.state)) return code;
    self.state->dirty_blocks.clear();
    const auto found = self.disk->files_.find(self.state->path);
    if (found == self.disk->files_.end()) return SQLITE_OK;
    for (const Change& change : found->second.since) apply(change, found->second.synced);
    found->second.since.clear();
    return SQLITE_OK;
  }

  static int open(sqlite3_vfs* vfs, const char* path, sqlite3_file* file, int flags, int* granted) {
    using Methods = sqlite3_io_methods;
    static const Methods methods{2,
                                 close,
                                 read,
                                 write,
                                 truncate,
                                 sync,
                                 pass<&Methods::xFileSize, sqlite3_int64*>,
                                 pass<&Methods::xLock, int>,
                                 pass<&Methods::xUnlock, int>,
                                 pass<&Methods::xCheckReservedLock, int*>,
                                 pass<&Methods::xFileControl, int, void*>,
                                 pass<&Methods::xSectorSize>,
                                 pass<&Methods::xDeviceCharacteristics>,
                                 pass<&Methods::xShmMap, int, int, int, void volatile**>,
                                 pass<&Methods::xShmLock, int, int, int>,
                                 pass<&Methods::xShmBarrier>,
                                 pass<&Methods::xShmUnmap, int>};
    auto& disk = *static_cast<SimulatedDisk*>(vfs);
    Handle& self = of(file);
    self.pMethods = nullptr;
    if (const int code = disk.real_->xOpen(disk.real_, path, self.real(), flags, granted))
      return code;
    self.pMethods = &methods;
    self.disk = &disk;
    self.state = &(disk.open_[file] = {path != nullptr ? path : ""});
    if (disk.tracking_ && path != nullptr && !disk.files_.contains(path)) {
      disk.files_[path].synced = read_file(path, 64 * kMiB);
    }
    return SQLITE_OK;
  }

  static int remove(sqlite3_vfs* vfs, const char* path, int /*sync_folder*/) {
    auto& disk = *static_cast<SimulatedDisk*>(vfs);
    disk.files_.erase(path);
    return disk.real_->xDelete(disk.real_, path, 0);
  }
};

SimulatedDisk::SimulatedDisk()
    : sqlite3_vfs(*sqlite3_vfs_find(nullptr)), real_(sqlite3_vfs_find(nullptr)) {
  static int disks = 0;
  name_ = fmt::format("simulated-{}", ++disks);
  zName = name_.c_str();
  szOsFile += static_cast<int>(sizeof(Handle));
  xOpen = Handle::open;
  xDelete = Handle::remove;
  sqlite3_vfs_register(this, 0);
}

SimulatedDisk::~SimulatedDisk() { sqlite3_vfs_unregister(this); }

int SimulatedDisk::ask(Operation operation, const OpenFile& file) const {
  return before ? before(operation, file.path) : SQLITE_OK;
}

void SimulatedDisk::note(OpenFile& file, Change change) {
  const auto found = files_.find(file.path);
  if (found != files_.end()) found->second.since.push_back(std::move(change));
}

void SimulatedDisk::apply(const Change& change, std::string& file) {
  if (!change.bytes) {
    file.resize(change.offset);
    return;
  }
  file.resize(std::max(file.size(), change.offset + change.bytes->size()));
  file.replace(change.offset, change.bytes->size(), *change.bytes);
}

// Each sector gets the new bytes or keeps the old. A file that grew may hold anything there.
void SimulatedDisk::apply_torn(const Change& change, std::string& file, std::mt19937& random) {
  constexpr std::size_t kSector = 512;
  if (!change.bytes) return;
  const std::size_t end = change.offset + change.bytes->size();
  file.resize(std::max(file.size(), end), static_cast<char>(random()));
  for (std::size_t from = change.offset; from < end;) {
    const std::size_t size = std::min(end - from, kSector - from % kSector);
    if (random() % 2 == 0) file.replace(from, size, *change.bytes, from - change.offset, size);
    from += size;
  }
}

void SimulatedDisk::leave_after_cut(const std::filesystem::path& folder,
                                    std::mt19937& random) const {
  // From cuts that spoil nearly every write to cuts that spoil none.
  constexpr std::array kSpoiledShares{0.9, 0.5, 0.1, 0.02, 0.0};
  std::bernoulli_distribution spoiled(kSpoiledShares.at(random() % kSpoiledShares.size()));
  const bool reordered = random() % 2 == 0;
  for (const auto& [path, content] : files_) {
    std::string file = content.synced;
    std::vector<Change> changes = content.since;
    if (reordered) std::ranges::shuffle(changes, random);
    for (const Change& change : changes) {
      if (!spoiled(random)) {
        apply(change, file);
      } else if (random() % 2 == 0) {
        apply_torn(change, file, random);
      }
    }
    std::ofstream(folder / std::filesystem::path(path).filename(), std::ios::binary) << file;
  }
}

}  // namespace metergate::test
