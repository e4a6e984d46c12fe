#pragma once

#include <span>
#include <string>

#include "gateway/billing/input.hpp"
#include "gateway/service/ledger.hpp"
#include "gateway/store/settlements.hpp"

// What late readings show about closed months, and the open month that bills it.
namespace metergate::service {

// From now on, late readings are compared with this document.
void watch_for_late_readings(Ledger& ledger, const store::SettlementRow& row,
                             const billing::SettlementInput& input);

// Enters a true-up for each closed month whose late readings have changed. It is due in the month
// in which they arrived.
void enter_true_ups(Ledger& ledger, const std::string& contract);

// What falls to `month`: the point's true-ups that are due by then, less what closed months have
// billed and what earlier open months take.
Wh true_up_due(Ledger& ledger, const billing::SettlementInput& month,
               const billing::PointInput& outline, std::span<const store::TrueUp> entered);

}  // namespace metergate::service
