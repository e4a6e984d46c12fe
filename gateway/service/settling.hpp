#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gateway/billing/closed_month.hpp"
#include "gateway/service/ledger.hpp"
#include "gateway/store/settlements.hpp"

// Settling, closing and correcting a contract's month. An input reads its points from the store as
// they are needed, so it must not outlive the transaction.
namespace metergate::service {

// An open month as it is now, with the stored prices.
billing::SettlementInput open_input(Ledger& ledger, const config::Contract& contract, Month period);

// The month as it is billed: frozen if it is closed. Prices stored since then replace its own.
billing::SettlementInput billed_input(Ledger& ledger, const std::string& contract, Month period);

// The prices of that month, or else the latest earlier ones, two years back at most.
std::optional<billing::Prices> latest_prices(Ledger& ledger, const std::string& contract,
                                             Month period);

// Why the month's hours are not all there yet; empty if they are.
std::string why_unfinished(Ledger& ledger, const config::Contract& contract, Month period);

// Throws Failure, with the reason, if the month cannot be closed.
store::SettlementRow close_month(Ledger& ledger, const billing::SettlementInput& input,
                                 const std::string& author);

struct Recalculation {
  billing::SettlementInput input;
  billing::Report report;
  billing::Correction correction;
};

// A closed month under today's acts and ratios, and under `prices` or any stored since. It keeps
// its own terms unless `new_terms`: site.toml has no dates, and an edit is mostly meant for the
// future. Throws InputError if it lacks anything.
Recalculation recalculate(Ledger& ledger, const store::SettlementRow& in_force,
                          std::optional<billing::Prices> prices, bool new_terms);

store::SettlementRow issue_correction(Ledger& ledger, const Recalculation& recalculation,
                                      const std::string& author);

// Stores an open month's settlement if it differs from the last one stored. Returns what it lacks.
std::vector<std::string> settle_provisionally(Ledger& ledger, const config::Contract& contract,
                                              Month period);

}  // namespace metergate::service
