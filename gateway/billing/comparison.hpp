#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "gateway/billing/input.hpp"
#include "gateway/billing/report.hpp"

namespace metergate::billing {

struct Offer {
  int price_category = 1;
  std::optional<Cost> cost;
  std::vector<std::string> missing;

  std::optional<Kopecks> total() const { return cost ? cost->total : std::nullopt; }
};

struct Comparison {
  std::string contract;
  Month period;
  int current_category = 1;
  std::optional<Wh> volume;
  std::vector<Offer> offers;  // the cheapest first; those with no total last
  std::optional<int> cheapest;
  std::vector<std::string> notes;
};

// The month under each category that one of the price lists has rates for. Throws InputError.
Comparison compare_categories(SettlementInput input, std::span<const Prices> price_lists);

}  // namespace metergate::billing
