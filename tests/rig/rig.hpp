#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "gateway/acquisition/bus_scheduler.hpp"
#include "tests/rig/simulated_port.hpp"

namespace metergate::rig {

const meter::ModelLibrary& shipped_models();

// One bus of simulated meters under the real drivers and scheduler, in simulated time.
//
//   rig::Rig rig(at("2026-03-02T10:20"));
//   sim::Meter& meter = rig.add("feeder", {.model = sim::Model::kMercury234, .address = 17});
//   rig.histories["feeder"].since = hour("2026-03-01");
//   rig.run_for(24h);
//   rig.all<acquisition::Poll>();
//
// For several buses, run a rig of each up to the same times.
class Rig : private link::Tracer {
 public:
  explicit Rig(sim::Time start, sim::Wire wire = {},
               link::Transport transport = link::Transport::kSerial);
  Rig(const Rig&) = delete;
  Rig& operator=(const Rig&) = delete;

  // Puts a meter on the line, and its settings at the end of `meters`.
  sim::Meter& add(const std::string& name, const sim::MeterSpec& spec,
                  std::chrono::milliseconds poll = 60s);

  // The first use starts the bus, from the members below as they then are.
  acquisition::BusScheduler& scheduler();
  void run_until(sim::Time end);  // a step in progress may run a little past it
  void run_for(link::Duration time) { run_until(clock.true_time() + time); }
  // The gateway is off for so long. Its next use starts it afresh, with `histories`.
  void restart(link::Duration down = {});

  template <class Kind>
  std::vector<Kind> all() const {
    std::vector<Kind> found;
    for (const auto& observation : seen) {
      if (const auto* one = std::get_if<Kind>(&observation)) found.push_back(*one);
    }
    return found;
  }
  acquisition::MeterStatus status(std::size_t meter = 0) {
    return scheduler().status().meters.at(meter);
  }

  SimulatedClock clock;
  sim::Bus bus;
  SimulatedPort port;

  link::BusSettings settings;
  std::vector<meter::MeterSettings> meters;
  TimeZone zone = TimeZone::moscow();
  bool time_trusted = true;
  std::map<std::string, acquisition::History> histories;  // `tried` grows as a store's would

  acquisition::Sink sink;  // if it is set, nothing is kept in `seen`
  std::vector<acquisition::Observation> seen;
  bool tracing = false;
  std::vector<link::TraceFrame> frames;

 private:
  bool wanted() const override { return tracing; }
  void show(const link::TraceFrame& frame) override { frames.push_back(frame); }
  void observe(acquisition::Observation observation);

  std::optional<acquisition::BusScheduler> scheduler_;
};

}  // namespace metergate::rig
