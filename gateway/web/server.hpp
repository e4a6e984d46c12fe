#pragma once

#include <atomic>
#include <list>
#include <string>
#include <thread>

#include "gateway/base/unique_fd.hpp"
#include "gateway/web/routes.hpp"

namespace metergate::web {

// Accepts connections, and gives each a thread, so that a slow client holds up only itself.
class Server {
 public:
  // Throws Failure or InputError if the port or the certificate cannot be had.
  Server(service::Gateway& gateway, const config::Web& settings);
  ~Server();

  std::string url() const;

 private:
  struct Client {
    UniqueFd socket;
    std::string peer;
    std::atomic<bool> busy = false;  // with a request of someone who has logged in
    std::atomic<bool> done = false;
    std::jthread thread;
  };

  void accept_clients();
  bool make_room();
  void serve(Client& client);

  const config::Web settings_;
  const TlsContext tls_;
  Routes routes_;
  UniqueFd listener_;
  std::atomic<bool> stopping_ = false;
  std::list<Client> clients_;
  std::jthread acceptor_;
};

}  // namespace metergate::web
