#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "gateway/commands/areas.hpp"
#include "gateway/service/recovery.hpp"
#include "gateway/store/copies.hpp"
#include "gateway/store/state_lock.hpp"

namespace metergate::commands {
namespace {

namespace fs = std::filesystem;

// These open a path that the user names, so they run with the user's rights and never the daemon's.
const fs::path& local_config(const Call& call) {
  if (call.config_file().empty()) throw Failure("run this on the gateway's own command line");
  return call.config_file();
}

fs::path backup_target(const Call& call, const fs::path& state_dir) {
  fs::path target = *call.text("file");
  if (fs::is_directory(target)) {
    const Instant now = service::system_clock().instant();
    target /=
        fmt::format("metergate-{}.db", format_date(date_of(LocalTime(now.time_since_epoch()))));
  }
  const fs::path folder = fs::absolute(target).parent_path();
  if (!fs::is_directory(folder)) throw InputError("there is no folder {}", folder.string());
  if (fs::equivalent(folder, state_dir)) {
    throw InputError("{} is in the state folder; keep a backup somewhere else", target.string());
  }
  if (fs::exists(target) && !(call.flag("replace") && fs::is_regular_file(target))) {
    throw InputError("{} exists; name another file, or add --replace", target.string());
  }
  return target;
}

Json make_backup(Call& call) {
  const fs::path state_dir = config::state_dir_of(local_config(call));
  const fs::path source = store::store_file(state_dir);
  if (::access(source.c_str(), R_OK) != 0) {
    throw Failure("{} {}", source.string(),
                  errno == ENOENT ? "does not exist yet, so there is nothing to back up"
                                  : "cannot be read; run this as the daemon's user, or as root");
  }
  const fs::path target = backup_target(call, state_dir);
  const fs::path draft = fmt::format("{}.{}.part", target.string(), ::getpid());
  const ::mode_t mask = ::umask(0077);  // it holds the web users' password hashes
  try {
    store::copy_store(source, draft);
  } catch (const store::StoreError& error) {
    ::umask(mask);
    throw Failure("no backup was made: {}{}", error.what(),
                  error.is_damage() ? ". The store is damaged; restart metergated, which sets it "
                                      "aside and goes on from its own backup"
                                    : "");
  }
  ::umask(mask);
  store::rename_durably(draft, target);
  return {{"message",
           fmt::format("The store is copied to {}, and the copy is checked.", target.string())},
          {"file", target.string()},
          {"bytes", fs::file_size(target)}};
}

Json restore_backup(Call& call) {
  const config::Site site = config::load_site(local_config(call));
  const auto lock = store::StateLock::try_take(site.gateway.state_dir);
  if (!lock) {
    throw Failure("metergated, or another command, is running on {}; stop it first",
                  site.gateway.state_dir.string());
  }
  const fs::path place =
      service::restore_store(site, {*call.text("file"), call.user(), call.flag("other-gateway")},
                             service::system_clock().instant());
  const bool kept = fs::exists(place);
  return {{"message", fmt::format("The backup is restored{}. Start metergated: it reads the newer "
                                  "hours back from the meters that keep them.",
                                  kept ? ", and the earlier store is in " + place.string() : "")},
          {"set_aside", kept ? Json(place.string()) : Json()}};
}

}  // namespace

std::vector<Command> backup_commands() {
  return {
      {"backup",
       "Copy the store to a file, also while the daemon runs",
       Role::kTechnician,
       make_backup,
       {Option{"file", "FILE", "The new file, or a folder for it"}.required().positional(),
        {"replace", "", "Overwrite the file if it exists", Option::kFlag}},
       {"/media/usb/ps-north.db"},
       true},
      {"restore",
       "Put a backup in place of the store; stop the daemon first",
       Role::kTechnician,
       restore_backup,
       {Option{"file", "FILE", "A file that `backup` made"}.required().positional(),
        {"other-gateway", "", "Accept a backup made under another gateway id", Option::kFlag}},
       {"/media/usb/ps-north.db"},
       true},
  };
}

}  // namespace metergate::commands
