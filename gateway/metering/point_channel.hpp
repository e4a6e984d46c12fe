#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "gateway/metering/history.hpp"
#include "gateway/metering/meter_series.hpp"
#include "gateway/metering/restrictions.hpp"
#include "gateway/metering/tables.hpp"

namespace metergate::metering {

// Under the 2012 rules history may stand in for two billing periods only [A 2.1, A 2.2].
inline constexpr int kLastHistoryPeriod = 2;

// Everything that one channel of a point's profile is derived from.
struct PointChannel {
  const PointTerms& terms;
  const Tables& tables;
  const TimeZone& zone;
  const Restrictions& restrictions;
  MeterSeries& meter;
  MeterSeries* control = nullptr;
  const Restrictions* control_restrictions = nullptr;

  bool is_active_import() const { return meter.channel() == Channel::kActiveImport; }

  // The billing meter's own value, unless an act sets it aside.
  std::optional<Wh> measured(Hour hour) const;
  std::optional<Fill> from_control_meter(Hour hour) const;
  // Maximum power or, without one, the cable formula. Only for active import.
  std::optional<Fill> from_rated_power() const;

  // The register's difference, unless an act sets the meter aside in between.
  std::optional<Wh> total_between(const Boundary& from, const Boundary& to) const;

  // Counts from 1, the month in which the run of hours that are not `known` began.
  // It stops counting past the last period that history may fill.
  int period_number(Hour hour, const std::function<bool(Hour)>& known) const;
};

// Measured hours that exceed the register's difference around them, leaving the gap only zeros.
struct Overrun {
  HourRange hours;
  Wh excess = 0;
};

}  // namespace metergate::metering
