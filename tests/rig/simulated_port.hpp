#pragma once

#include <functional>
#include <map>

#include "drivers/link/port.hpp"
#include "drivers/sim/bus.hpp"

namespace metergate::rig {

// Time passes only when a port waits, or when it is told to.
class SimulatedClock final : public link::Clock {
 public:
  explicit SimulatedClock(sim::Time start) : boot_(start - 1min), true_time_(start) {}

  link::Uptime now() const override { return true_time_ - boot_; }
  link::WallTime wall() const override {
    return std::chrono::floor<std::chrono::milliseconds>(true_time_ + wall_error_);
  }

  sim::Time true_time() const { return true_time_; }  // the meters'
  void advance_to(link::Uptime time) { true_time_ = std::max(true_time_, boot_ + time); }
  void set_wall_error(link::Duration error) { wall_error_ = error; }
  void reboot() { boot_ = true_time_ - 1min; }

 private:
  sim::Time boot_;
  sim::Time true_time_;
  link::Duration wall_error_{};
};

// A port onto simulated meters, in simulated time.
class SimulatedPort final : public link::Port {
 public:
  SimulatedPort(sim::Bus& bus, link::Transport transport, SimulatedClock& clock)
      : bus_(bus), transport_(transport), clock_(clock) {}

  std::optional<std::string> open(link::Speed speed) override;
  void close() override;
  bool write(link::ByteView bytes) override;
  link::Arrival read(link::Bytes& into, link::Uptime deadline) override;

  bool is_open() const { return open_; }
  int opens() const { return opens_; }  // attempts, failed ones included

  // Sees every request, and may change the reply.
  std::function<void(link::ByteView request, sim::Reply& reply)> tamper;
  bool stopping = false;  // every wait ends at once, as when the daemon stops

 private:
  sim::Bus& bus_;
  link::Transport transport_;
  SimulatedClock& clock_;
  link::Speed speed_;
  bool open_ = false;
  int opens_ = 0;
  std::multimap<link::Uptime, link::Bytes> on_the_way_;
};

}  // namespace metergate::rig
