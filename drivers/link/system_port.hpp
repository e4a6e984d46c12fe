#pragma once

#include <atomic>
#include <memory>

#include "drivers/link/port.hpp"
#include "gateway/base/unique_fd.hpp"

namespace metergate::link {

// A flag that one thread raises to end another's wait.
class Signal {
 public:
  Signal();  // throws Failure

  void raise();
  void clear();
  bool raised() const { return raised_; }
  int fd() const { return fd_.get(); }

 private:
  UniqueFd fd_;
  std::atomic<bool> raised_ = false;
};

// A port on a descriptor. It waits with ppoll, so the descriptor's number has no limit.
class SystemPort : public Port {
 public:
  void close() override { fd_.reset(); }
  bool write(ByteView bytes) override;
  Arrival read(Bytes& into, Uptime deadline) override;

  // Sleeps until the deadline, the signal, a byte, or the loss of the port.
  void idle(const Signal& wake, Uptime deadline) const;

 protected:
  explicit SystemPort(const Signal& stop) : stop_(stop) {}

  // kBytes when `fd` is ready for `events`, or has failed.
  Arrival await(int fd, short events, Uptime deadline) const;
  virtual ssize_t transmit(ByteView bytes) = 0;

  UniqueFd fd_;

 private:
  const Signal& stop_;
};

// Once `stop` is raised every wait ends at once. It must outlive the port.
std::unique_ptr<SystemPort> make_port(const BusSettings& bus, const Signal& stop);
std::unique_ptr<SystemPort> make_serial_port(const BusSettings& bus, const Signal& stop);
std::unique_ptr<SystemPort> make_tcp_port(const BusSettings& bus, const Signal& stop);

}  // namespace metergate::link
