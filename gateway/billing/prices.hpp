#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "gateway/billing/terms.hpp"

namespace metergate::billing {

// Millionths of a rouble for a MWh or a MW, without VAT.
using Price = std::int64_t;
inline constexpr int kPriceDecimals = 6;
inline constexpr Price kMostPrice =
    1'000'000'000'000'000;  // a billion roubles keeps sums in 64 bits

// Exactly one of the three is given.
struct Rate {
  std::optional<Price> flat;
  std::map<std::string, Price> by_zone;
  std::map<Hour, Price> by_hour;

  std::vector<std::string> zones() const;
};

// The lines of a bill, then the parts in which the energy rate may be given.
enum class Charge : std::uint8_t {
  kEnergy,
  kHouseholds,
  kCapacity,
  kNetworkCapacity,
  kExcess,
  kShortfall,
  kPlanImbalance,
  kDeviationImbalance,
  kWholesale,
  kTransmission,
  kLossRate,
  kMarkup,
  kOtherServices,
};
inline constexpr Names<Charge, 13> kChargeNames{
    {"energy", "households", "capacity", "network_capacity", "excess", "shortfall",
     "plan_imbalance", "deviation_imbalance", "wholesale", "transmission", "loss_rate", "markup",
     "other_services"}};

using Rates = std::map<Charge, Rate>;

// Rates that hold for one price category, one voltage level, both, or all.
struct RateSet {
  std::optional<int> category;
  std::optional<VoltageLevel> level;
  Rates rates;
};

struct Prices {
  Month period;
  std::optional<Millionths> vat;
  std::vector<RateSet> sets;
  std::map<Date, int> capacity_hours;  // the market operator's: Moscow time, numbered 1 to 24
  std::map<Hour, Wh> plan;

  // A narrower set overrides a wider one: all, the level, the category, then both.
  Rates rates_for(int category, std::optional<VoltageLevel> level) const;

  // The price categories that these rates were published for.
  std::vector<int> categories() const;
};

inline bool pays_capacity(int category) { return category >= 3; }
inline bool pays_network_capacity(int category) { return category == 4 || category == 6; }
inline bool plans_hours(int category) { return category >= 5; }

}  // namespace metergate::billing
