#include "gateway/web/server.hpp"

#include <malloc.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <spdlog/spdlog.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>

#include "gateway/base/files.hpp"

namespace metergate::web {
namespace {

constexpr std::size_t kMostConnections = 24;

std::string authority_of(const config::Web& web) {
  const bool v6 = web.host.find(':') != std::string::npos;
  return fmt::format("{}:{}", v6 ? '[' + web.host + ']' : web.host, web.port);
}

UniqueFd listen_on(const config::Web& web) {
  addrinfo wanted{};
  wanted.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV;
  wanted.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (::getaddrinfo(web.host.c_str(), std::to_string(web.port).c_str(), &wanted, &found) != 0) {
    throw Failure("{} is not an address of this machine", web.host);
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> address(found, ::freeaddrinfo);
  UniqueFd listener(::socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const int on = 1;
  if (!listener || ::setsockopt(listener.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
      ::setsockopt(listener.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) != 0 ||
      ::bind(listener.get(), address->ai_addr, address->ai_addrlen) != 0 ||
      ::listen(listener.get(), 64) != 0) {
    throw Failure("cannot listen on {}: {}", authority_of(web), last_error());
  }
  return listener;
}

std::string peer_of(int socket) {
  sockaddr_storage storage{};
  socklen_t size = sizeof storage;
  auto* address = reinterpret_cast<sockaddr*>(&storage);
  std::array<char, 64> text{};
  if (::getpeername(socket, address, &size) == 0) {
    ::getnameinfo(address, size, text.data(), text.size(), nullptr, 0, NI_NUMERICHOST);
  }
  return text.data();
}

}  // namespace

Server::Server(service::Gateway& gateway, const config::Web& settings)
    : settings_(settings),
      tls_(settings.cert_file.empty() ? nullptr : load_tls(settings.cert_file, settings.key_file)),
      routes_(gateway, settings),
      listener_(listen_on(settings)),
      acceptor_([this] { accept_clients(); }) {}

Server::~Server() {
  stopping_ = true;
  ::shutdown(listener_.get(), SHUT_RDWR);
  acceptor_.join();
  // This ends every wait for a client, but lets an answer that is ready go out.
  for (Client& client : clients_) ::shutdown(client.socket.get(), SHUT_RD);
}

std::string Server::url() const {
  return fmt::format("{}://{}/", tls_ ? "https" : "http", authority_of(settings_));
}

// The oldest connection that does no user's work gives way, so silent ones cannot lock anyone out.
bool Server::make_room() {
  clients_.remove_if([](const Client& client) { return client.done.load(); });
  if (clients_.size() < kMostConnections) return true;
  const auto idle = std::ranges::find_if(clients_, [](const Client& one) { return !one.busy; });
  if (idle == clients_.end()) return false;
  ::shutdown(idle->socket.get(), SHUT_RDWR);
  clients_.erase(idle);
  return true;
}

void Server::accept_clients() {
  while (!stopping_) {
    UniqueFd socket(::accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (!socket && !stopping_) std::this_thread::sleep_for(100ms);  // out of descriptors, for now
    if (!socket || !make_room()) continue;
    Client& client = clients_.emplace_back();
    client.peer = peer_of(socket.get());
    client.socket = std::move(socket);
    try {
      client.thread = std::jthread([this, &client] { serve(client); });
    } catch (const std::system_error&) {
      clients_.pop_back();
    }
  }
}

void Server::serve(Client& client) {
  try {
    Channel channel(client.socket.get(), tls_);
    std::string received;
    for (bool open = true; open && !stopping_;) {
      Exchange exchange(channel, received, client.peer);
      open = routes_.serve(exchange, client.busy) && exchange.keeps_connection();
      // An import or an export may have used many times the daemon's usual memory.
      if (client.busy.exchange(false)) ::malloc_trim(0);
    }
    channel.finish(std::chrono::steady_clock::now() + 2s);
  } catch (const std::exception& error) {
    spdlog::error("web console: {}", error.what());
  }
  ::shutdown(client.socket.get(), SHUT_RDWR);
  client.done = true;
}

}  // namespace metergate::web
