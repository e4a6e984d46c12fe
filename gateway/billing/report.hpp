#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "gateway/billing/input.hpp"

// A month's settlement. A figure that depends on something missing is absent, never zero.
namespace metergate::billing {

enum class Step : std::uint8_t {
  kMeasured,
  kFilled,
  kFewHours,
  kRegisterDifference,
  kDonorMonth,
  kTrueUp,
  kPenalty,
  kLosses,
  kPoint,
  kTransit,
  kUnmetered,
  kCommonAreas,
};
inline constexpr Names<Step, 12> kStepNames{
    {"measured", "filled", "few_hours", "register_difference", "donor_month", "true_up", "penalty",
     "losses", "point", "transit", "unmetered", "common_areas"}};

// The lines of a point, or of a voltage level, add up to its volume.
struct VolumeLine {
  Step step = Step::kMeasured;
  Wh energy = 0;
  std::string detail;
};

enum class Role : std::uint8_t { kSupply, kTransit, kHouseholds, kBuilding, kOwner };
inline constexpr Names<Role, 5> kRoleNames{
    {"supply", "transit", "households", "building", "owner"}};

using HoursByQuality = std::map<metering::Quality, int>;

struct PointReport {
  std::string name;
  Role role = Role::kSupply;
  VoltageLevel level = VoltageLevel::kLow;
  std::string meter;
  std::string serial;
  Ratio ratio;
  std::vector<BoundaryReadings> readings;
  std::optional<Wh> register_difference;
  HoursByQuality quality;
  std::vector<VolumeLine> lines;
  std::optional<Wh> volume;
  Wh true_up_applied = 0;
  Wh true_up_left = 0;  // for the next month
};

struct LevelReport {
  VoltageLevel level = VoltageLevel::kLow;
  std::vector<VolumeLine> lines;
  Wh volume = 0;  // households included
  Wh households = 0;
  std::map<std::string, Wh> zones;  // without households; category 2
  std::optional<Watts> capacity;
  Watts measured_network_capacity = 0;
  Watts network_capacity = 0;  // as charged
};

struct DeclaredCapacity {
  Watts declared = 0;
  bool exceeded = false;
  std::optional<PeakHour> highest;  // of the year so far
};

struct PlanDeviations {
  Wh planned = 0;
  Wh excess = 0;
  Wh shortfall = 0;
};

// Wh or W at one rate. Under hourly rates it is their mean, weighted by the volumes.
struct CostPart {
  std::string label;
  std::int64_t quantity = 0;
  Price rate = 0;
  bool hourly = false;
};

struct CostLine {
  Charge charge = Charge::kEnergy;
  std::vector<CostPart> parts;
  Kopecks amount = 0;
};

struct Cost {
  std::vector<CostLine> lines;
  std::optional<Kopecks> total;  // without VAT
  std::optional<Millionths> vat_rate;
  std::optional<Kopecks> vat;
  std::optional<Kopecks> total_with_vat;
};

struct Report {
  std::string contract;
  Month period;
  int price_category = 1;
  std::vector<PointReport> points;
  std::vector<LevelReport> levels;
  HoursByQuality quality;  // of the contract's own points

  std::optional<Wh> volume;  // households included
  std::optional<Wh> households;
  std::map<std::string, Wh> zones;
  std::optional<Watts> capacity;
  std::optional<Watts> network_capacity;
  std::optional<DeclaredCapacity> declared;
  std::vector<PeakHour> highest_hours;  // the month's two
  std::optional<PlanDeviations> plan;
  std::optional<Cost> cost;  // only with prices

  std::vector<Wh> hours;  // the volume, from the month's first hour

  std::vector<std::string> missing;  // what the settlement lacks, and the mend
  std::vector<std::string> notes;
  bool calendar_known = true;

  bool complete() const { return missing.empty(); }
  bool can_close() const { return complete() && calendar_known; }
};

}  // namespace metergate::billing
