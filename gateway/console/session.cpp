#include "gateway/console/session.hpp"

#include <unistd.h>

#include <cerrno>
#include <thread>

#include "gateway/commands/command.hpp"
#include "gateway/control/conversation.hpp"
#include "gateway/control/socket.hpp"
#include "gateway/control/users.hpp"

namespace metergate::console {
namespace {

using commands::Json;

void append_page(Json& whole, Json page) {
  whole.erase("next");
  for (const auto& [key, value] : page.items()) {
    if (!value.is_array()) {
      whole[key] = std::move(value);
      continue;
    }
    for (Json& element : value) whole[key].push_back(std::move(element));
  }
}

}  // namespace

commands::Reply Session::run(commands::Request request, const commands::Progress& progress) {
  commands::Request again{request.command, request.arguments};
  commands::Reply reply = run_once(std::move(request), progress);
  while (reply.result.contains("next")) {
    for (const auto& [option, value] : reply.result["next"].items())
      again.arguments[option] = value;
    append_page(reply.result, run_once(again, progress).result);
  }
  return reply;
}

commands::Reply Session::run_once(commands::Request request, const commands::Progress& progress) {
  request.user = control::user_name(::geteuid());
  request.role = commands::Role::kTechnician;  // whoever may write the store may change it
  if (commands::find_command(request.command).standalone) {
    request.config = config_;
    return commands::execute(nullptr, std::move(request), progress);
  }
  // The lock is briefly held with no socket while the daemon starts, and while a command runs.
  constexpr auto kPause = 50ms;
  constexpr auto kPatience = 120s;
  const auto state_dir = config::state_dir_of(config_);
  for (auto waited = 0ms; !gateway_; waited += kPause) {
    if (const UniqueFd socket = control::connect_in(state_dir)) {
      return control::ask(socket.get(), request, progress);
    }
    if (::access(state_dir.c_str(), R_OK) != 0 && errno == EACCES) {
      throw Failure(
          "the daemon is not running, and without it only root and its own user may use {}",
          state_dir.string());
    }
    const auto site = std::make_shared<const config::Site>(config::load_site(config_));
    lock_ = store::StateLock::try_take(state_dir);
    if (lock_) {
      gateway_.emplace(site, service::system_clock());
    } else if (waited < kPatience) {
      std::this_thread::sleep_for(kPause);
    } else {
      throw Failure("state_dir {} stays locked by another command", state_dir.string());
    }
  }
  return commands::execute(&*gateway_, std::move(request), progress);
}

}  // namespace metergate::console
