#pragma once

#include <poll.h>

#include <list>
#include <map>

#include "drivers/sim/server.hpp"

namespace metergate::sim {

using Tick = std::chrono::steady_clock::time_point;

// One master's stream of bytes to a bus and back.
class Stream {
 public:
  Stream(UniqueFd fd, Bus& bus, Framing framing, bool terminal, Time now);

  int fd() const { return fd_.get(); }
  bool serve(Time now);  // false once the other end has gone
  Tick next_due() const { return due_.empty() ? Tick::max() : due_.begin()->first; }

 private:
  bool receive(Time now);
  void take_rtu_frame(Time now);
  void take_tcp_frames(Time now);
  void schedule(Reply reply);

  UniqueFd fd_;
  Bus& bus_;
  Framing framing_;
  bool terminal_;
  Bytes received_;
  std::multimap<Tick, Bytes> due_;
  Tick last_sent_;
};

// Where masters reach a bus.
class Port {
 public:
  explicit Port(Bus& bus) : bus_(bus) {}
  Port(const Port&) = delete;
  Port& operator=(const Port&) = delete;
  virtual ~Port() = default;

  void follow_faults(Time now);                // vanishes or returns
  Tick watch(std::vector<pollfd>& fds) const;  // gives the time of the next write
  void serve(const std::vector<int>& readable, Time now);

 protected:
  virtual void open(Time now) = 0;
  virtual void close() = 0;
  virtual int listener() const { return -1; }
  virtual void accept(Time /*now*/) {}

  Bus& bus_;
  std::list<Stream> streams_;

 private:
  bool present_ = true;
};

std::unique_ptr<Port> open_pty_port(Bus& bus, const std::filesystem::path& link, Time now);
// A `port` of 0 becomes the one that was found.
std::unique_ptr<Port> open_tcp_port(Bus& bus, Framing framing, const std::string& host, int& port);

// The speed that the other side of a pseudo-terminal has set; 0 for an unusual one.
int terminal_baud(int fd);

}  // namespace metergate::sim
