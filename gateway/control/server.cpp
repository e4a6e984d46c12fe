#include "gateway/control/server.hpp"

#include <malloc.h>
#include <poll.h>
#include <spdlog/spdlog.h>
#include <sys/socket.h>

#include "gateway/commands/command.hpp"
#include "gateway/control/conversation.hpp"
#include "gateway/control/socket.hpp"
#include "gateway/control/users.hpp"

namespace metergate::control {
namespace {

constexpr std::size_t kMostClients = 32;
// Viewers can never take the places that a technician needs.
constexpr std::size_t kMostViewers = 12;
constexpr std::size_t kMostOfOneViewer = 4;

}  // namespace

Server::Server(service::Gateway& gateway)
    : gateway_(gateway),
      state_dir_(gateway.site()->gateway.state_dir),
      listener_(listen_in(state_dir_)) {
  follow_groups();
  acceptor_ = std::jthread([this] { accept_clients(); });
}

Server::~Server() {
  ::unlink(socket_file(state_dir_).c_str());
  stopping_ = true;
  ::shutdown(listener_.get(), SHUT_RDWR);
  acceptor_.join();
  // A command that is waiting or streaming takes this for its client's leaving.
  for (Client& client : clients_) ::shutdown(client.socket.get(), SHUT_RD);
}

// The groups are looked up at the start, and again after each reload.
void Server::follow_groups() {
  const auto site = gateway_.site();
  if (site == followed_.lock()) return;
  followed_ = site;
  groups_ = groups_named(site->gateway.viewer_group, site->gateway.technician_group);
  try {
    admit(state_dir_, groups_);
  } catch (const std::exception& error) {
    spdlog::warn("the console's groups may not reach the socket: {}", error.what());
  }
}

void Server::accept_clients() {
  while (!stopping_) {
    pollfd watched{listener_.get(), POLLIN, 0};
    const bool called = ::poll(&watched, 1, 1000) > 0;
    follow_groups();
    clients_.remove_if([](const Client& client) { return client.done.load(); });
    if (!called) continue;
    if (UniqueFd socket{::accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC)}) {
      take(std::move(socket));
    } else if (!stopping_) {
      std::this_thread::sleep_for(100ms);  // out of descriptors, for now
    }
  }
}

bool Server::has_room_for_viewer(uid_t user) const {
  std::size_t all = 0;
  std::size_t own = 0;
  for (const Client& client : clients_) {
    if (client.role != commands::Role::kViewer) continue;
    ++all;
    if (client.user == user) ++own;
  }
  return all < kMostViewers && own < kMostOfOneViewer;
}

void Server::take(UniqueFd socket) {
  const auto peer = credentials_of(socket.get());
  const auto role = peer ? role_of(*peer, groups_, ::geteuid()) : std::nullopt;
  if (!role)
    return refuse(socket.get(),
                  "only members of the gateway's viewer_group and technician_group may use it");
  if (clients_.size() >= kMostClients ||
      (role == commands::Role::kViewer && !has_room_for_viewer(peer->user))) {
    return refuse(socket.get(), "too many commands are running already; end one, or try again");
  }
  Client& client = clients_.emplace_back();
  client.socket = std::move(socket);
  client.user = peer->user;
  client.role = *role;
  client.thread = std::jthread([this, &client] { serve(client); });
}

void Server::serve(Client& client) {
  answer(client.socket.get(), user_name(client.user), client.role,
         [&](commands::Request request, commands::Progress progress) {
           return commands::execute(&gateway_, std::move(request), std::move(progress));
         });
  ::shutdown(client.socket.get(), SHUT_RDWR);
  ::malloc_trim(0);  // an import may have used many times the daemon's usual memory
  client.done = true;
}

}  // namespace metergate::control
