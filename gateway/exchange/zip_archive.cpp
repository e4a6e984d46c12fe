#include "gateway/exchange/zip_archive.hpp"

#include <zip.h>

#include <cstdio>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/read_options.hpp"

namespace metergate::exchange {
namespace {

using ZipSource = std::unique_ptr<zip_source_t, void (*)(zip_source_t*)>;

ZipSource memory_source(std::string_view bytes) {
  return {zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr), zip_source_free};
}

// The archive takes a reference of its own to the source.
zip_t* open_archive(const ZipSource& source, int flags) {
  zip_t* archive = source ? zip_open_from_source(source.get(), flags, nullptr) : nullptr;
  if (archive != nullptr) zip_source_keep(source.get());
  return archive;
}

void check_zip(bool done) {
  if (!done) throw Failure("the workbook could not be packed; the memory may be full");
}

}  // namespace

ZipReader::ZipReader(std::string_view bytes, std::string file)
    : file_(std::move(file)),
      archive_(open_archive(memory_source(bytes), ZIP_RDONLY), zip_discard) {
  if (!archive_) throw InputError("{}: the workbook is damaged or cut short; save it again", file_);
}

std::optional<std::string> ZipReader::read(const std::string& part) {
  zip_stat_t entry;
  if (zip_stat(archive_.get(), part.c_str(), ZIP_FL_NOCASE, &entry) != 0) return std::nullopt;
  if (entry.size > kMostFileBytes - unpacked_) {
    throw InputError("{}: the workbook unpacks to more than {} MiB; split it, or save it as CSV",
                     file_, kMostFileBytes / kMiB);
  }
  const auto size = static_cast<std::size_t>(entry.size);
  unpacked_ += size;
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> stream(
      zip_fopen_index(archive_.get(), entry.index, 0), zip_fclose);
  std::string content(size, '\0');
  // Reading on to the end checks both the stated size and the checksum.
  char beyond = 0;
  if (!stream || zip_fread(stream.get(), content.data(), size) != static_cast<zip_int64_t>(size) ||
      zip_fread(stream.get(), &beyond, 1) != 0) {
    throw InputError("{}: the workbook is damaged or has a password; save it again", file_);
  }
  return content;
}

std::string write_zip(const std::vector<std::pair<std::string, std::string>>& parts) {
  const ZipSource memory = memory_source({});
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive(open_archive(memory, ZIP_TRUNCATE), zip_discard);
  check_zip(archive != nullptr);
  for (const auto& [name, content] : parts) {
    const ZipSource source = memory_source(content);
    check_zip(source && zip_file_add(archive.get(), name.c_str(), source.get(), 0) >= 0);
    zip_source_keep(source.get());
  }
  zip_t* closing = archive.release();
  if (zip_close(closing) != 0) archive.reset(closing);
  zip_stat_t packed;
  check_zip(!archive && zip_source_stat(memory.get(), &packed) == 0 &&
            zip_source_open(memory.get()) == 0);
  std::string bytes(static_cast<std::size_t>(packed.size), '\0');
  const auto count = zip_source_read(memory.get(), bytes.data(), bytes.size());
  zip_source_close(memory.get());
  check_zip(count == std::ssize(bytes));
  return bytes;
}

}  // namespace metergate::exchange
