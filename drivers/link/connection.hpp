#pragma once

#include <optional>
#include <string>

#include "drivers/link/port.hpp"

namespace metergate::link {

// Keeps a port open: a lost one is closed at once, and opened again with back-off.
class Connection {
 public:
  Connection(const BusSettings& bus, Port& port, const Clock& clock);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() { close(); }

  // Does nothing before `retry_at`.
  bool try_open();
  void lose();
  void close();  // on purpose: nothing is wrong, and nothing is retried
  void set_speed(Speed speed);

  bool is_open() const { return open_; }
  Speed speed() const { return speed_; }
  const std::string& problem() const { return problem_; }  // empty unless it cannot be opened
  Uptime retry_at() const { return retry_at_; }            // kNever if no retry is pending

 private:
  const BusSettings& bus_;
  Port& port_;
  const Clock& clock_;
  Speed speed_;
  bool open_ = false;
  std::string problem_;
  Uptime opened_at_{};
  Uptime retry_at_ = kNever;
  Duration back_off_{};
};

}  // namespace metergate::link
