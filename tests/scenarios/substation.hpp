#pragma once

#include "gateway/service/observations.hpp"
#include "tests/rig/rig.hpp"
#include "tests/station/station.hpp"

namespace metergate::test {

// The daemon's whole path in simulated time: simulated meters on one line, the real drivers and
// scheduler, the service and a real store. Only threads and sockets are left out.
class Substation : public Station {
 public:
  Substation(const std::string& start, const std::string& site);

  // Puts on the line the meter that the site configures under this name.
  sim::Meter& install(const std::string& name, sim::MeterSpec spec = {});

  void run_until(const std::string& time);
  // The power goes without warning, and comes back at `time`.
  void power_cut_until(const std::string& time);
  // How many of the point's hours have each quality: "72 measured, 2 reconciled".
  std::string qualities(const std::string& point, const std::string& from, const std::string& to);

  rig::Rig line;

 private:
  void start();

  bool started_ = false;
  std::vector<acquisition::Observation> inbox_;
};

// A bus, and on it a [[meter]] with a [[point]] of the same name.
std::string polled_point(const std::string& model, const std::string& since,
                         const std::string& meter = "", const std::string& point = "");

}  // namespace metergate::test
