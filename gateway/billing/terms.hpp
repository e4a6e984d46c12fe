#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "gateway/base/time.hpp"
#include "gateway/base/units.hpp"

// What a supply contract says about its settlement.
namespace metergate::billing {

using Kopecks = std::int64_t;

// A share in millionths: 2.5% is 25,000.
using Millionths = std::int64_t;
inline constexpr Millionths kWhole = 1'000'000;

enum class VoltageLevel : std::uint8_t { kHigh, kMedium1, kMedium2, kLow };
inline constexpr Names<VoltageLevel, 4> kVoltageLevelNames{{"VN", "SN1", "SN2", "NN"}};

// The side of the boundary on which the meter stands.
enum class MeterSide : std::uint8_t { kConsumer, kNetwork };
inline constexpr Names<MeterSide, 2> kMeterSideNames{{"consumer", "network"}};

struct LineLosses {
  std::int64_t micro_ohms = 0;
  std::int64_t volts = 1;
};

struct TransformerLosses {
  Watts no_load = 0;
  Watts short_circuit = 0;
  std::int64_t rated_va = 1;
};

// Between the boundary and the meter. All that are given add up.
struct Losses {
  MeterSide meter_side = MeterSide::kConsumer;
  Millionths share = 0;
  Wh fixed = 0;  // a month
  std::optional<LineLosses> line;
  std::optional<TransformerLosses> transformer;
  std::optional<Millionths> tan_phi;  // Q/P of an hour with no reactive value
};

struct PointTerms {
  VoltageLevel voltage_level = VoltageLevel::kLow;
  int few_hours = 6;
  Losses losses;
  std::optional<int> unmetered_most_hours;  // else 8760 under the 2012 rules, and 4380
};

// What the consumer or the building's manager reports for a month, where no meter gives hours.
struct MonthFigures {
  std::optional<Wh> transit;
  std::map<std::string, Wh> households;  // by zone of the day, or the total under ""
  std::optional<Wh> building;
  std::optional<Wh> owners;  // all of them, this consumer too
};

struct CommonAreas {
  std::int64_t own_area = 0;  // in thousandths of a square metre
  std::int64_t total_area = 1;
  std::vector<std::string> building_points;
  std::vector<std::string> owner_points;  // the contract's own points always count
};

// Unmetered use as installed power x working hours, in place of maximum power x all hours.
struct InstalledLoad {
  Watts power = 0;
  int hours_a_day = 24;
  bool working_days_only = true;
  int most_months = 6;
};

// How deviations from the plan add up: hour by hour, or as the month's net difference.
enum class Imbalance : std::uint8_t { kHourly, kNet };
inline constexpr Names<Imbalance, 2> kImbalanceNames{{"hourly", "net"}};

struct Instalment {
  int day = 1;
  Millionths share = 0;
};

struct ContractTerms {
  std::string name;
  std::string consumer;  // these three head the printed documents
  std::string supplier;
  std::string number;
  std::vector<std::string> points;  // none for a tenant with no meter
  int price_category = 1;
  std::string day_zones;  // a name in the tables; empty: as the rates' zones, or else "two"
  Imbalance imbalance = Imbalance::kHourly;
  std::optional<Watts> declared_capacity;
  std::vector<std::string> transit_points;
  std::vector<std::string> household_points;
  std::optional<CommonAreas> common_areas;
  std::optional<InstalledLoad> installed_load;
  bool subtract_already_billed = false;
  std::vector<Instalment> advance{{10, 300'000}, {25, 400'000}};
  int outage_hours_a_year = 72;
  int outage_hours_each = 24;
  std::map<Month, MonthFigures> months;

  // Every point whose hours the settlement reads, each once, the contract's own first.
  std::vector<std::string> all_points() const;
};

}  // namespace metergate::billing
