#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "drivers/link/bus_settings.hpp"
#include "drivers/link/trace.hpp"
#include "drivers/meter/meter_settings.hpp"
#include "gateway/acquisition/observation.hpp"
#include "gateway/acquisition/scan.hpp"
#include "gateway/acquisition/status.hpp"

namespace metergate::acquisition {

struct Settings {
  TimeZone zone = TimeZone::moscow();  // that the meters' clocks keep
  std::vector<link::BusSettings> buses;
  std::vector<meter::MeterSettings> meters;  // each names one of the buses
};

struct Heartbeat {
  std::string bus;
  std::chrono::milliseconds age{};  // a few seconds at most, also while a meter holds its reply
};

// Frames flow while a copy of it lives. No call is running or begins once the last one is gone.
using TraceSubscription = std::shared_ptr<void>;

// Runs every bus on a thread of its own. Any thread may call it, but not from the sink or a trace
// listener, which run on the buses' threads and should only queue.
class Acquisition {
 public:
  explicit Acquisition(Sink sink);
  Acquisition(const Acquisition&) = delete;
  Acquisition& operator=(const Acquisition&) = delete;
  ~Acquisition();

  // Starts the buses, or restarts those whose settings or meters changed. Histories carry over.
  // A port that cannot be opened is no error: it is reported, and tried again.
  void configure(const Settings& settings);
  // Ends exchanges in flight. The sink is not called after it returns.
  void stop();

  // Catch-up and meter clocks wait for this. False at first.
  void set_time_trusted(bool trusted);
  // Call it after `configure`. It replaces what was known, and is ignored for a meter on no bus.
  void set_history(const std::string& meter, History history);

  // These throw InputError for a meter or a bus that is not configured.
  void read_again(const std::string& meter, HourRange range);  // also for one with no profile
  void poll_now(const std::string& meter);
  // Polls go on meanwhile. Throws InputError for a bad request, Failure if the bus is scanning.
  std::shared_ptr<Scan> scan(const std::string& bus, const ScanRequest& request,
                             const meter::ModelLibrary& models);
  // An empty name means every bus. The subscription survives `configure`.
  TraceSubscription trace(const std::string& bus,
                          std::function<void(const link::TraceFrame&)> listener);

  std::vector<BusStatus> status() const;
  std::vector<Heartbeat> heartbeats() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace metergate::acquisition
