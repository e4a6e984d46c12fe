#include "gateway/control/server.hpp"

#include <malloc.h>
#include <sys/socket.h>

#include "gateway/commands/command.hpp"
#include "gateway/control/conversation.hpp"
#include "gateway/control/socket.hpp"
#include "gateway/control/users.hpp"

namespace metergate::control {
namespace {

constexpr std::size_t kMostClients = 32;

}  // namespace

Server::Server(service::Gateway& gateway)
    : gateway_(gateway),
      state_dir_(gateway.site()->gateway.state_dir),
      listener_(listen_in(state_dir_)),
      acceptor_([this] { accept_clients(); }) {}

Server::~Server() {
  ::unlink(socket_file(state_dir_).c_str());
  stopping_ = true;
  ::shutdown(listener_.get(), SHUT_RDWR);
  acceptor_.join();
  // A command that is waiting or streaming takes this for its client's leaving.
  for (Client& client : clients_) ::shutdown(client.socket.get(), SHUT_RD);
}

void Server::accept_clients() {
  while (!stopping_) {
    UniqueFd socket(::accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC));
    clients_.remove_if([](const Client& client) { return client.done.load(); });
    if (!socket) {
      if (!stopping_) std::this_thread::sleep_for(100ms);  // out of descriptors, for now
    } else if (clients_.size() >= kMostClients) {
      refuse(socket.get(), fmt::format("{} commands are running already; try again", kMostClients));
    } else {
      Client& client = clients_.emplace_back();
      client.socket = std::move(socket);
      client.thread = std::jthread([this, &client] { serve(client); });
    }
  }
}

void Server::serve(Client& client) {
  ucred peer{};
  socklen_t size = sizeof peer;
  if (::getsockopt(client.socket.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0) {
    answer(client.socket.get(), [&](commands::Request request, commands::Progress progress) {
      request.user = user_name(peer.uid);
      request.role = commands::Role::kTechnician;
      return commands::execute(&gateway_, std::move(request), std::move(progress));
    });
  }
  ::shutdown(client.socket.get(), SHUT_RDWR);
  ::malloc_trim(0);  // an import may have used many times the daemon's usual memory
  client.done = true;
}

}  // namespace metergate::control
