#pragma once

#include <chrono>
#include <span>
#include <string>
#include <vector>

#include "gateway/billing/terms.hpp"
#include "gateway/metering/hour.hpp"

// Outages of supply against the contract's limits.
namespace metergate::billing {

struct Outage {
  Instant from;
  Instant to;

  std::chrono::seconds length() const { return to - from; }
  bool operator==(const Outage&) const = default;
};

struct PointContinuity {
  std::string point;
  std::vector<Outage> outages;   // whole, even where one runs over the new year
  std::chrono::seconds total{};  // within the year
  bool over_year_limit = false;
  int over_each_limit = 0;  // how many outages
};

struct Continuity {
  std::string contract;
  int year = 0;
  int hours_a_year = 0;
  int hours_each = 0;
  std::vector<PointContinuity> points;
};

// Runs of hours in which the meter had no supply and counted nothing. An hour with some energy is
// left out, because the profile does not say how much of it was dark.
std::vector<Outage> outages_in(std::span<const metering::HourValue> hours);

// `outages` are by point, in any order; those that overlap or touch are one.
Continuity check_continuity(const ContractTerms& terms, int year, const TimeZone& zone,
                            const std::map<std::string, std::vector<Outage>>& outages);

}  // namespace metergate::billing
