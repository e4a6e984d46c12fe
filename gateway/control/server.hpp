#pragma once

#include <atomic>
#include <list>
#include <memory>
#include <thread>

#include "gateway/base/unique_fd.hpp"
#include "gateway/control/access.hpp"
#include "gateway/service/gateway.hpp"

namespace metergate::control {

// Serves the console socket from construction to destruction. Each client has a thread, so a slow
// one delays nobody.
class Server {
 public:
  explicit Server(service::Gateway& gateway);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  // Waits for the commands that are under way.
  ~Server();

 private:
  struct Client {
    UniqueFd socket;
    uid_t user = 0;
    commands::Role role = commands::Role::kViewer;
    std::atomic<bool> done = false;
    std::jthread thread;
  };

  void follow_groups();
  void accept_clients();
  void take(UniqueFd socket);
  bool has_room_for_viewer(uid_t user) const;
  void serve(Client& client);

  service::Gateway& gateway_;
  std::filesystem::path state_dir_;
  UniqueFd listener_;
  std::weak_ptr<const config::Site> followed_;
  Groups groups_;
  std::atomic<bool> stopping_ = false;
  std::list<Client> clients_;
  std::jthread acceptor_;
};

}  // namespace metergate::control
