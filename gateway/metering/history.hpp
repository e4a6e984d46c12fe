#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>

#include "gateway/metering/calendar.hpp"
#include "gateway/metering/hour.hpp"

namespace metergate::metering {

// A value that a rule offers for an hour.
struct Fill {
  Wh energy = 0;
  Method method = Method::kNone;
  std::optional<Hour> donor;
};

using MeasuredLookup = std::function<std::optional<Wh>(Hour)>;

// A point's measured hours, searched by local hour and kind of day.
class History {
 public:
  History(MeasuredLookup measured, const Calendar& calendar, TimeZone zone)
      : measured_(std::move(measured)), calendar_(calendar), zone_(std::move(zone)) {}

  std::optional<Fill> same_month_last_year(Hour hour);
  std::optional<Fill> nearest_earlier_month(Hour hour);
  std::optional<Fill> latest_day_of_same_kind(Hour hour);

 private:
  // For each kind of day and hour of the day: the days of a month that have that hour measured.
  using Donors = std::map<Date, Hour>;
  using MonthIndex = std::array<std::array<Donors, 24>, 2>;

  const Donors& donors_like(Hour hour, Month month);
  std::optional<Fill> by_day_matching(Hour hour, int months_back, Method method);

  MeasuredLookup measured_;
  const Calendar& calendar_;
  TimeZone zone_;
  std::map<Month, MonthIndex> months_;
};

}  // namespace metergate::metering
