#pragma once

#include <memory>
#include <string>
#include <vector>

#include "drivers/link/port.hpp"
#include "drivers/link/trace.hpp"
#include "drivers/meter/meter_settings.hpp"
#include "gateway/acquisition/observation.hpp"
#include "gateway/acquisition/scan.hpp"
#include "gateway/acquisition/status.hpp"

namespace metergate::acquisition {

// Decides what one bus does next, and does it. It has no thread and no time of its own: it waits
// only inside the port, so a simulated clock and port run it for years.
class BusScheduler {
 public:
  // The port, the clock and the tracer must outlive it.
  BusScheduler(const link::BusSettings& bus, const std::vector<meter::MeterSettings>& meters,
               const TimeZone& zone, link::Port& port, const link::Clock& clock, Sink sink,
               link::Tracer* tracer = nullptr);
  BusScheduler(const BusScheduler&) = delete;
  BusScheduler& operator=(const BusScheduler&) = delete;
  ~BusScheduler();

  // Does the most urgent piece of work, if any is due. Returns when to call it again; an earlier
  // call does no harm, and one is needed after any of the calls below or a step of the wall clock.
  link::Uptime step();

  // As in Acquisition. A meter of another bus is ignored.
  void set_time_trusted(bool trusted);
  void set_history(const std::string& meter, const History& history);
  void read_again(const std::string& meter, HourRange range);
  void poll_now(const std::string& meter);
  void start_scan(std::shared_ptr<Scan> scan, const ScanRequest& request,
                  const meter::ModelLibrary& models);

  History history(const std::string& meter) const;
  BusStatus status() const;

 private:
  class Work;
  std::unique_ptr<Work> work_;
};

}  // namespace metergate::acquisition
