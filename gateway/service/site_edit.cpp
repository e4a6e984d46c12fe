#include "gateway/service/site_edit.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <mutex>

#include "gateway/base/encoding.hpp"
#include "gateway/base/files.hpp"
#include "gateway/base/unique_fd.hpp"

namespace metergate::service {
namespace {

// The draft is private until it has the file's owner and mode: site.toml may hold passwords.
void replace_keeping_access(const std::filesystem::path& file, std::string_view content) {
  std::string draft = (file.parent_path() / ".site.XXXXXX").string();
  struct stat old{};
  const bool writable = ::stat(file.c_str(), &old) == 0 && ::access(file.c_str(), W_OK) == 0;
  const UniqueFd copy(writable ? ::mkostemp(draft.data(), O_CLOEXEC) : -1);
  errno = copy ? ENOSPC : errno;  // a short write sets none
  if (!copy || ::write(copy.get(), content.data(), content.size()) != std::ssize(content) ||
      ::fchown(copy.get(), old.st_uid, old.st_gid) != 0 ||
      ::fchmod(copy.get(), old.st_mode & 07777) != 0 || ::fsync(copy.get()) != 0 ||
      ::rename(draft.c_str(), file.c_str()) != 0) {
    const std::string cause = last_error();
    if (copy) ::unlink(draft.c_str());
    throw Failure(
        "{}: cannot be changed: {}. The gateway's user must own it and may write to its "
        "folder; or edit it by hand and run `metergate config reload`",
        file.string(), cause);
  }
  const UniqueFd folder(::open(file.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder) ::fsync(folder.get());
}

// The file with the tables at its end, in its own encoding and line ends.
std::string with_tables(const std::string& bytes, const std::string& tables,
                        const std::string& name) {
  const std::string text = decode_text(bytes, name);
  const bool crlf = text.find("\r\n") != std::string::npos;
  std::string added;
  for (const char c : (text.ends_with('\n') ? "\n" : "\n\n") + tables) {
    if (c == '\n' && crlf) added += '\r';
    added += c;
  }
  for (const char* encoding :
       {"UTF-8", "WINDOWS-1251", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"}) {
    const auto saved = recode(bytes, encoding, "UTF-8");
    const auto tail = recode(added, "UTF-8", encoding);
    if (saved && saved->ends_with(text) && tail) return bytes + *tail;
  }
  throw InputError("{}: its encoding lacks some of these letters; save it as UTF-8", name);
}

// An error in the new tables has no line that anyone could look up.
config::Site checked_draft(const std::string& draft, const std::string& saved,
                           const std::filesystem::path& file) {
  try {
    return config::parse_site(draft, file);
  } catch (const InputError& error) {
    config::parse_site(saved, file);  // a mistake that was there before comes first
    std::string_view cause = error.what();
    if (cause.starts_with(file.string() + ':')) {
      cause.remove_prefix(file.string().size());
      cause.remove_prefix(std::min(cause.find_first_not_of(":0123456789 "), cause.size()));
    }
    throw InputError("nothing is added: {}", cause);
  }
}

}  // namespace

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    if (code < 0x20 || code == 0x7F) {
      quoted += fmt::format("\\u{:04X}", code);
      continue;
    }
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

void append_to_site(Gateway& gateway, const std::string& tables) {
  static std::mutex editing;
  const std::lock_guard guard(editing);
  const std::filesystem::path named = gateway.site()->file;
  const std::string saved = read_file(named, 4 * kMiB);
  const std::string draft = with_tables(saved, tables, named.string());
  const auto site = std::make_shared<const config::Site>(checked_draft(draft, saved, named));

  const auto file = std::filesystem::canonical(named);  // a symbolic link stays one
  const auto& reload = gateway.runtime().reload;
  replace_keeping_access(file, draft);
  try {
    reload ? reload() : gateway.reconfigure(site);
  } catch (const std::exception&) {
    replace_keeping_access(file, saved);
    try {
      if (reload) reload();  // clears the event about the refusal
    } catch (const std::exception& error) {
      spdlog::error("not reloaded: {}", error.what());
    }
    throw;
  }
}

}  // namespace metergate::service
