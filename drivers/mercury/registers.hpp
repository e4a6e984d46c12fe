#pragma once

#include <optional>
#include <vector>

#include "drivers/mercury/session.hpp"
#include "drivers/meter/driver.hpp"

namespace metergate::mercury {

// The energy registers, now and at the start of past days and months; and the clock, which
// says what "today" means to the meter.
class Registers {
 public:
  explicit Registers(Session& session) : session_(session) {}

  static Command energy_command(int array, int tariff);

  link::Result<Energies> read_total();
  std::vector<Energies> read_tariffs();
  link::Result<LocalTime> read_clock();

  // The days whose start, within `hours` or at its end, the meter may have kept. Newest last.
  std::vector<Date> kept_days(HourRange hours, const TimeZone& zone, bool daily) const;
  std::optional<Energies> read_day_start(Date day, bool daily);

  void recheck();

 private:
  std::optional<Energies> ask(meter::Feature& feature, const Command& command);
  std::optional<Energies> read_from_arrays(Date day);

  Session& session_;
  std::optional<MicroWh> latest_import_;
  std::array<meter::Feature, 4> tariffs_;
  meter::Feature clock_;
  meter::Feature by_date_;
  meter::Feature day_arrays_;
  meter::Feature month_array_;
};

}  // namespace metergate::mercury
