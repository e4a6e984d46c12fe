#pragma once

#include "drivers/mercury/clock_log.hpp"
#include "drivers/mercury/profile.hpp"
#include "drivers/mercury/registers.hpp"
#include "drivers/mercury/session.hpp"
#include "drivers/meter/driver.hpp"

namespace metergate::mercury {

// Mercury 230, 234 and 236. It never re-initialises the profile, writes memory or sets the date.
class MercuryMeter final : public meter::Driver {
 public:
  MercuryMeter(link::Line& line, const meter::MeterSettings& settings);
  MercuryMeter(const MercuryMeter&) = delete;
  MercuryMeter& operator=(const MercuryMeter&) = delete;

  std::optional<link::Fault> probe() override;
  link::Result<Energies> read_energy() override { return registers_.read_total(); }
  meter::Details read_details() override;
  link::Result<std::string> read_serial() override;
  meter::StoredRatios read_ratios() override;
  link::Result<LocalTime> read_clock() override { return registers_.read_clock(); }
  std::optional<link::Fault> correct_clock(LocalTime shown, LocalTime right) override;
  link::Result<meter::ProfilePart> read_profile(HourRange wanted, const TimeZone& zone) override {
    return profile_.step(wanted, zone);
  }
  void recheck() override;
  void reset() override;

 private:
  struct Measure;
  struct Ways {
    meter::Feature all_phases;
    meter::Feature one_by_one;
  };

  Instantaneous::PerPhase read_measure(const Measure& measure, Ways& ways);

  Session session_;
  Registers registers_;
  ClockLog clock_log_;
  Profile profile_;
  std::array<Ways, 5> ways_;
  meter::Feature serial_;
  meter::Feature ratios_;
};

Command serial_command();

}  // namespace metergate::mercury
