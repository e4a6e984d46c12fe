#pragma once

#include <random>
#include <vector>

#include "gateway/analysis/series.hpp"
#include "gateway/metering/calendar.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::analysis {

// Generated hours, in integers alone so that they are the same everywhere.
struct Office {
  // Busy from 08:00 to 18:00 on working days, with a level that wanders and some noise.
  explicit Office(int days, const metering::Calendar& calendar = {},
                  const TimeZone& zone = TimeZone::moscow())
      : first(zone.start_of(*make_date(2025, 1, 13))) {
    std::mt19937 random(7);
    const auto up_to = [&](Wh most) {
      return static_cast<Wh>(random() % 2001) * most / 1000 - most;
    };
    Wh level = 0;
    for (Hour hour = first; hour < first + 24h * days; ++hour) {
      const int shown = zone.hour_of_day(hour);
      const bool busy = calendar.is_working(zone.date(hour)) && shown >= 8 && shown < 18;
      level = level * 98 / 100 + up_to(500);
      values.emplace_back((busy ? 40'000 : 12'000) + level + up_to(400));
    }
  }

  HourSeries series() const { return {first, values}; }
  HourSeries part(Hour from, Hour to) const {
    const auto range = series().range().within({from, to});
    return {range.from,
            std::span(values).subspan(HourRange{first, range.from}.size(), range.size())};
  }
  void set(Hour from, int hours, std::optional<Wh> value) {
    std::fill_n(values.begin() + static_cast<std::ptrdiff_t>((from - first).count()), hours, value);
  }

  Hour first;
  std::vector<std::optional<Wh>> values;
};

}  // namespace metergate::analysis
