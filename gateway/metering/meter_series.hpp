#pragma once

#include <array>
#include <map>
#include <optional>
#include <span>

#include "gateway/metering/measuring_complex.hpp"
#include "gateway/metering/meter_record.hpp"

namespace metergate::metering {

// The register at the start of an hour. Its two sides differ only where a meter was replaced.
struct Boundary {
  Hour at;
  std::optional<MicroWh> closing;
  std::optional<MicroWh> opening;
  Source source = Source::kFile;
  Marks marks = 0;
  std::optional<std::pair<Count, Count>> interpolated;  // the readings around it
};

struct Measured {
  Wh energy = 0;
  Marks marks = 0;
  Source source = Source::kFile;  // a poll, if either boundary is one
  bool from_registers = false;
};

// The slots that cover an hour exactly, preferring better sources. None if a part is absent.
std::vector<Slot> covering_slots(Hour hour, std::span<const Slot> slots);
Wh primary_energy(std::span<const Slot> slots, const MeasuringComplex& complex);

// One channel of one meter as hours and hour boundaries. It reads the record a day at a time and
// only where asked, so its cost does not grow with the length of the history.
class MeterSeries {
 public:
  struct Settings {
    std::chrono::seconds interpolation = 5min;  // the most between two polls around a boundary
    bool integral = false;                      // its readings count at the nearest hour
  };

  MeterSeries(const MeterRecord& record, const MeasuringComplex& complex, Channel channel,
              Settings settings)
      : record_(record), complex_(complex), channel_(channel), settings_(settings) {}

  Channel channel() const { return channel_; }
  const MeterRecord& record() const { return record_; }
  const MeasuringComplex& complex() const { return complex_; }

  const std::optional<Measured>& measured(Hour hour);
  const std::optional<Boundary>& boundary(Hour hour);
  bool clock_changed(Hour hour);

  // The nearest known boundary at or before, or at or after, `hour`.
  std::optional<Boundary> boundary_until(Hour hour);
  std::optional<Boundary> boundary_from(Hour hour);

  std::optional<Wh> energy_between(const Boundary& from, const Boundary& to) const;

 private:
  struct Day {
    std::array<std::optional<Measured>, 24> hours;
    std::array<bool, 24> clock_changed{};
    std::map<Hour, std::optional<Boundary>> boundaries;
  };

  Day& day_of(Hour hour);
  Day read_day(Hour start) const;
  std::optional<Boundary> find_boundary(Hour hour, std::span<const Register> registers) const;
  std::optional<Boundary> from_source(Hour hour, Source source,
                                      std::span<const Register> registers) const;
  std::optional<Measured> from_boundaries(const Day& day, Hour hour) const;

  const MeterRecord& record_;
  const MeasuringComplex& complex_;
  Channel channel_;
  Settings settings_;
  std::map<std::chrono::sys_days, Day> days_;
};

}  // namespace metergate::metering
