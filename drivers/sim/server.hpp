#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "drivers/sim/bus.hpp"
#include "gateway/base/unique_fd.hpp"

namespace metergate::sim {

enum class Framing : std::uint8_t { kRtu, kModbusTcp };

class Port;

Time system_now();

// Serves buses from one thread of its own. Declare it after them, so that it stops first.
//
//   sim::Server server;
//   server.serve_pty(bus, scratch.path() / "rs485");
//   const int port = server.serve_tcp(bus, sim::Framing::kModbusTcp);
//   server.with([&] { bus.inject({.kind = sim::FaultKind::kEcho}); });
class Server {
 public:
  // `now` is the meters' time, and is called with the server held. Delays are always real ones.
  explicit Server(std::function<Time()> now = system_now);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

  // Both throw Failure. `link` becomes a symbolic link to the terminal, and outlasts `vanish`.
  void serve_pty(Bus& bus, const std::filesystem::path& link);
  // Gives the port, which for 0 is a free one.
  int serve_tcp(Bus& bus, Framing framing, int port = 0, const std::string& host = "127.0.0.1");

  // The way to a served bus, its meters and their time. A port that should vanish or return has
  // done so by the end of the call.
  void with(const std::function<void()>& action);

 private:
  void run();

  std::function<Time()> now_;
  std::mutex mutex_;
  std::mutex polling_;  // taken after mutex_
  std::vector<std::unique_ptr<Port>> ports_;
  bool stopping_ = false;
  UniqueFd wake_;
  std::thread thread_;
};

}  // namespace metergate::sim
