#pragma once

#include <optional>
#include <string>

#include "drivers/meter/driver.hpp"
#include "drivers/meter/meter_settings.hpp"
#include "gateway/acquisition/bus_context.hpp"

namespace metergate::acquisition {

// Measures one meter's clock against the gateway's, and corrects it if that is allowed.
class ClockWatch {
 public:
  ClockWatch(const BusContext& bus, const meter::MeterSettings& settings, meter::Driver& driver)
      : bus_(bus), settings_(settings), driver_(driver) {}

  link::Uptime due() const;
  void check_soon() { next_ = {}; }
  void step();

  std::optional<std::chrono::seconds> drift() const { return drift_; }

 private:
  bool measure();
  void correct();

  const BusContext& bus_;
  const meter::MeterSettings& settings_;
  meter::Driver& driver_;
  link::Uptime next_{};
  std::optional<std::chrono::seconds> drift_;
  std::optional<Date> corrected_on_;
};

}  // namespace metergate::acquisition
