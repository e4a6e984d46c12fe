#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "gateway/billing/input.hpp"
#include "gateway/billing/report.hpp"

namespace metergate::billing {

// A value for each hour of the billing period, in order.
using Hourly = std::vector<Wh>;

Wh sum(std::span<const Wh> values);
void add_to(Hourly& hours, std::span<const Wh> amounts);

// Subtracts hour by hour. What an hour cannot bear is taken from the others by their values, so
// that the month's volume is right and no hour is negative. Returns what each hour gave.
Hourly take_from(Hourly& hours, std::span<const Wh> amounts);

// The hours of the month under settlement, and their zones of the day.
class Period {
 public:
  explicit Period(const SettlementInput& input);

  const SettlementInput& input() const { return input_; }
  HourRange range() const { return range_; }
  std::size_t size() const { return range_.size(); }
  Hour hour(std::size_t index) const;
  std::size_t index(Hour start) const;
  Hourly zeros() const;

  // The contract's zones of the day; null outside category 2.
  const metering::DayZones* zones() const { return zones_; }
  // The division that has exactly these zones, the contract's if it does; null if none has.
  const metering::DayZones* zones_with(const std::vector<std::string>& names) const;
  std::map<std::string, Wh> by_zone(std::span<const Wh> hours,
                                    const metering::DayZones& zones) const;

  // An amount known only for the month. In category 2 the zones share it by their hour counts.
  Hourly spread(Wh total, HourRange over) const;
  // Each zone's total over that zone's hours, by `weights`.
  Hourly apportion_by_zone(const std::map<std::string, Wh>& totals, std::span<const Wh> weights,
                           const metering::DayZones& zones, HourRange over) const;

  // "3 hours: 2026-04-02T10:00+03:00 to 13:00", for those that `lacks`; empty if there are none.
  std::string name_hours(const std::function<bool(std::size_t)>& lacks,
                         const TimeZone& clock) const;

 private:
  const SettlementInput& input_;
  HourRange range_;
  const metering::DayZones* zones_ = nullptr;
};

// A voltage level's hours as the steps leave them.
struct LevelHours {
  LevelReport report;
  Hourly own;  // without households and unmetered use
  Hourly households;
  Hourly unmetered;
  Watts unmetered_power = 0;

  Hourly commercial() const;  // what is bought at unregulated prices
};

// Adds the text unless the list has it.
void mention(std::vector<std::string>& list, std::string text);

}  // namespace metergate::billing
