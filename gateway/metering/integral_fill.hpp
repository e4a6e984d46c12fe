#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "gateway/metering/point_channel.hpp"

namespace metergate::metering {

// A volume and the hours that share it.
struct Spread {
  std::string zone;  // empty: all hours
  std::vector<Hour> hours;
  Wh volume = 0;
  std::optional<Month> donor;  // set where the volume is another month's
};

// Makes hours from the readings of a meter that gives only totals [A 1, B 2.1, B 2.13].
class IntegralFill {
 public:
  explicit IntegralFill(const PointChannel& point);

  HourValue fill(Hour hour);
  Hour first_affected(Hour hour);

  // The spread that gave the hour its value, if one did.
  const Spread* spread_of(Hour hour);
  int period_number(Hour hour);
  const std::vector<Overrun>& overruns() const { return overruns_; }

 private:
  struct Stretch {
    HourRange hours;
    std::optional<Wh> volume;
  };
  struct Share {
    Wh energy;
    Method method;
    std::size_t spread;
  };
  struct SpreadMonth {
    std::vector<Spread> spreads;
    std::map<Hour, Share> shares;
  };

  const std::vector<Spread>& read_volumes(Month month);
  std::vector<Spread> volumes_in(HourRange month, const std::string& zone,
                                 const std::vector<Stretch>& stretches) const;
  std::vector<Stretch> total_stretches(HourRange month);
  std::vector<Hour> hours_in(HourRange hours, const std::string& zone) const;
  bool is_read(Hour hour);
  bool wholly_read(Month month);
  std::vector<Spread> borrowed_volumes(Month month);
  const SpreadMonth& spread_month(Month month);
  void share_out(const Spread& spread, std::size_t index, SpreadMonth& into);

  PointChannel point_;
  const DayZones* zones_ = nullptr;
  std::map<std::string, std::vector<Stretch>> zone_stretches_;
  std::map<Month, std::vector<Spread>> read_;
  std::optional<std::pair<Month, SpreadMonth>> spread_;
  std::optional<std::pair<Hour, int>> numbered_;
  std::vector<Overrun> overruns_;
};

}  // namespace metergate::metering
