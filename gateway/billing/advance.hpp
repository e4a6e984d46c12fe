#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gateway/billing/input.hpp"
#include "gateway/billing/report.hpp"

namespace metergate::billing {

struct Payment {
  Date due;
  Millionths share = 0;
  Kopecks amount = 0;  // without VAT
  std::optional<Kopecks> with_vat;
};

struct Advance {
  std::string contract;
  Month period;
  bool from_history = false;  // else from the maximum power
  Wh volume = 0;
  Month priced_as;
  Cost cost;
  std::vector<Payment> payments;
  std::vector<std::string> notes;
};

// The advance for the month after `previous`, whose prices are that month's or else the last
// published. Throws InputError if a rate is missing, or both the history and the maximum power.
Advance advance_after(SettlementInput previous);

}  // namespace metergate::billing
