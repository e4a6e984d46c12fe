#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "drivers/link/system_port.hpp"
#include "gateway/acquisition/bus_scheduler.hpp"

namespace metergate::acquisition {

// A scheduler on a real port and a thread of its own.
class BusWorker {
 public:
  using Order = std::function<void(BusScheduler&)>;

  BusWorker(link::BusSettings bus, std::vector<meter::MeterSettings> meters, const TimeZone& zone,
            Sink sink, link::Tracer& tracer);
  BusWorker(const BusWorker&) = delete;
  BusWorker& operator=(const BusWorker&) = delete;
  ~BusWorker();

  void post(Order order);  // it runs on the worker's thread, between two steps
  void ask_to_stop() { stop_.raise(); }
  // Stops the thread and runs the orders that were left. The port closes with the worker.
  BusScheduler& join();

  const link::BusSettings& bus() const { return bus_; }
  const std::vector<meter::MeterSettings>& meters() const { return meters_; }
  BusStatus status() const;
  link::Duration heartbeat_age() const;

 private:
  // A worker that is alive looks at the time at least once a second.
  struct BeatingClock final : link::Clock {
    link::Uptime now() const override;
    link::WallTime wall() const override { return link::system_clock().wall(); }

    mutable std::atomic<link::Uptime> last_asked{};
  };

  void run();
  void hand_over();
  void obey_orders();

  const link::BusSettings bus_;
  const std::vector<meter::MeterSettings> meters_;
  link::Signal stop_;
  link::Signal wake_;
  BeatingClock clock_;
  std::unique_ptr<link::SystemPort> port_;
  Sink sink_;
  std::vector<Observation> seen_;  // in the current step
  BusScheduler scheduler_;

  mutable std::mutex mutex_;
  std::vector<Order> orders_;
  BusStatus status_;
  std::thread thread_;
};

}  // namespace metergate::acquisition
