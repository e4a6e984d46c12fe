#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gateway/billing/input.hpp"
#include "gateway/billing/report.hpp"

// A closed month never changes. Late readings give a true-up in an open month; new prices, acts or
// ratios give a correction beside the original. `closed` is the frozen input, or that of its
// latest correction, and `now` is the same month gathered afresh.
namespace metergate::billing {

// By how much late readings differ from what was billed for the point, in all. A point's true-up
// due is the sum of this over closed months, less their reports' `true_up_applied`.
Wh late_difference(const SettlementInput& closed, const PointInput& now);

// The input of a correction: `now`, but with the readings and donors that were known at closing,
// and with the closed prices if it has none.
SettlementInput recalculation_input(const SettlementInput& closed, SettlementInput now);

struct Change {
  std::string item;  // "volume_kwh", "capacity_kw", a line of the cost, "total"
  int decimals = 2;
  std::optional<std::int64_t> before;
  std::optional<std::int64_t> after;

  std::int64_t difference() const { return after.value_or(0) - before.value_or(0); }
};

struct Correction {
  std::string contract;
  Month period;
  std::vector<Change> changes;  // none: no correction is due
};

// Throws InputError if the recalculation lacks anything.
Correction correct(const Report& original, const Report& recalculated);

}  // namespace metergate::billing
