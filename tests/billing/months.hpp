#pragma once

#include <gmock/gmock.h>

#include <functional>
#include <string>

#include "gateway/billing/settlement.hpp"
#include "gateway/tables/table_files.hpp"
#include "tests/support/scratch.hpp"

// Months to settle, built in a line or two.
namespace metergate::test {

inline constexpr Wh kKwh = 1000;
inline constexpr Watts kKw = 1000;
inline constexpr billing::Price kRub = 1'000'000;
inline constexpr Month kApril = std::chrono::year(2026) / 4;

using Load = std::function<Wh(Hour)>;

inline const metering::Tables& shipped_tables() {
  static const metering::Tables loaded = tables::load_tables(1);
  return loaded;
}

inline Load steady(Wh energy) {
  return [energy](Hour /*hour*/) { return energy; };
}

// 100 kWh from 08:00 to 18:00 on working days, else 20.
inline Wh office_load(Hour start) {
  const TimeZone& zone = TimeZone::moscow();
  const bool open = shipped_tables().calendar.is_working(zone.date(start)) &&
                    zone.hour_of_day(start) >= 8 && zone.hour_of_day(start) < 18;
  return (open ? 100 : 20) * kKwh;
}

inline std::vector<metering::HourValue> measured_hours(HourRange range, const Load& load) {
  std::vector<metering::HourValue> hours;
  for (Hour start = range.from; start < range.to; ++start) {
    hours.push_back({start, load(start), metering::Quality::kMeasured, metering::Method::kMeter});
  }
  return hours;
}

inline billing::PointInput& add_point(billing::SettlementInput& input, const std::string& name,
                                      const Load& load) {
  return input.points.emplace_back(billing::PointInput{
      .name = name, .active = measured_hours(input.zone.hours_of(input.period), load)});
}

// One point, "shop", with every hour of the month measured.
inline billing::SettlementInput month_with(int category, const Load& load, Month period = kApril,
                                           const TimeZone& zone = TimeZone::moscow()) {
  billing::SettlementInput input{{.name = "c-17", .points = {"shop"}, .price_category = category},
                                 period,
                                 zone,
                                 shipped_tables()};
  add_point(input, "shop", load);
  return input;
}

inline void fill(metering::HourValue& value, metering::Quality quality,
                 metering::Method method = metering::Method::kLastYear) {
  value.quality = quality;
  value.method = method;
}

inline billing::Rate flat(std::int64_t roubles) { return {.flat = roubles * kRub}; }

inline billing::Rate day_and_night(std::int64_t day, std::int64_t night) {
  return {.by_zone = {{"day", day * kRub}, {"night", night * kRub}}};
}

inline billing::Prices prices_with(billing::Rates rates, Month period = kApril) {
  return {period, 220'000, {{.rates = std::move(rates)}}};
}

// The plan is 40 kWh in every hour; the published hour is 11 on eleven days and 20 on the rest.
inline billing::SettlementInput sixth_category_example() {
  using billing::Charge;
  billing::SettlementInput input = month_with(6, office_load);
  input.prices = prices_with({{Charge::kEnergy, flat(4000)},
                              {Charge::kCapacity, flat(1'000'000)},
                              {Charge::kNetworkCapacity, flat(1'500'000)},
                              {Charge::kExcess, flat(100)},
                              {Charge::kShortfall, flat(200)},
                              {Charge::kPlanImbalance, flat(-5)},
                              {Charge::kDeviationImbalance, flat(50)}});
  for (const auto& value : input.points[0].active) input.prices->plan[value.start] = 40 * kKwh;
  auto& published = input.prices->capacity_hours;
  for (Date day = first_day(kApril); day <= last_day(kApril); ++day) {
    if (input.tables.calendar.is_working(day))
      published.emplace(day, published.size() < 11 ? 11 : 20);
  }
  return input;
}

inline std::map<std::string, billing::Kopecks> amounts(const billing::Cost& cost) {
  std::map<std::string, billing::Kopecks> found;
  for (const billing::CostLine& line : cost.lines) {
    found[std::string(billing::kChargeNames(line.charge))] = line.amount;
  }
  return found;
}

inline Wh step_total(const std::vector<billing::VolumeLine>& lines, billing::Step step) {
  Wh total = 0;
  for (const billing::VolumeLine& line : lines) total += line.step == step ? line.energy : 0;
  return total;
}

}  // namespace metergate::test
