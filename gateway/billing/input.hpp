#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "gateway/billing/prices.hpp"
#include "gateway/billing/terms.hpp"
#include "gateway/metering/acts.hpp"
#include "gateway/metering/hour.hpp"
#include "gateway/metering/tables.hpp"

// Everything that a month's settlement depends on. A closed month keeps it.
namespace metergate::billing {

// The active import register at the month's two boundaries, as the meter shows it.
struct BoundaryReadings {
  std::string zone;  // empty for the total
  std::optional<MicroWh> opening;
  std::optional<MicroWh> closing;
  std::optional<Date> opened;  // where the point's service begins or ends within the month
  std::optional<Date> closed;
};

struct DonorMonth {
  Month month;
  std::vector<metering::HourValue> hours;
  std::optional<Wh> register_difference;
};

struct PointInput {
  std::string name;
  PointTerms terms;
  metering::Rules rules = metering::Rules::k2012;
  HourRange in_service{kFirstHour, kEndOfTime};  // `since` and `until`
  std::optional<Watts> max_power;
  std::optional<Watts> cable_power;  // the cable formula's value for an hour

  // The month's profile. An hour in service that is not listed is missing.
  std::vector<metering::HourValue> active;
  std::vector<metering::HourValue> reactive_import;  // for losses in a line or a transformer
  std::vector<metering::HourValue> reactive_export;

  std::string meter;  // these four are shown, never calculated with
  std::string serial;
  Ratio ratio;
  std::vector<BoundaryReadings> readings;
  std::map<Hour, Ratio> ratios;  // each from its hour on, if the meter has had more than one
  // Primary. Only if both boundary readings are trusted, of one meter, and no act applies.
  std::optional<Wh> register_difference;

  std::optional<DonorMonth> donor;  // of the month that donor_month_needed names
  Wh true_up = 0;                   // due from closed months; see late_difference

  std::vector<metering::Act> acts;            // not withdrawn; those of unmetered use matter
  std::map<std::int64_t, Wh> already_billed;  // by act, over its unmetered_hours

  Ratio ratio_at(Hour hour) const {
    const auto later = ratios.upper_bound(hour);
    return later == ratios.begin() ? ratio : std::prev(later)->second;
  }
};

struct PeakHour {
  Hour start;
  Wh energy = 0;

  bool operator==(const PeakHour&) const = default;
};

struct SettlementInput {
  ContractTerms terms;
  Month period;
  TimeZone zone = TimeZone::moscow();
  metering::Tables tables;
  std::vector<PointInput> points;  // one for each of terms.all_points()
  // With a declared capacity: `highest_hours` of the reports of the year's earlier months.
  std::vector<PeakHour> earlier_highest_hours;
  std::optional<Prices> prices;

  // If it is set, `points` are outlines, and this adds one's hours, readings and donor. So only one
  // point's hours are in memory at a time.
  std::function<PointInput(const PointInput& outline)> fill_in;

  PointInput whole(const PointInput& point) const { return fill_in ? fill_in(point) : point; }
};

}  // namespace metergate::billing
