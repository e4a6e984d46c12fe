#pragma once

#include <optional>
#include <string>

#include "gateway/billing/report.hpp"
#include "gateway/service/ledger.hpp"
#include "gateway/store/settlements.hpp"

// Settlements in the store, and the inputs that closed ones keep.
namespace metergate::service {

inline store::Settlements settlements_in(const Ledger& ledger) {
  return store::Settlements(ledger.store.database);
}

// Stores a complete report and queues it for the centre. Any but a provisional one keeps its input.
store::SettlementRow keep_settlement(Ledger& ledger, store::SettlementKind kind,
                                     const std::string& author,
                                     const billing::SettlementInput& input,
                                     const billing::Report& report);

billing::Report stored_report(const Ledger& ledger, const store::SettlementRow& row);

// It reads its points from the store, so it must not outlive the transaction.
billing::SettlementInput frozen_input(const Ledger& ledger, const store::SettlementRow& row);
std::optional<billing::PointInput> frozen_point(const Ledger& ledger,
                                                const store::SettlementRow& row,
                                                const std::string& point);

// Calculates a closed month again from what it keeps. Returns the figures that come out otherwise.
std::vector<std::string> unreproduced_figures(const Ledger& ledger,
                                              const store::SettlementRow& row);

}  // namespace metergate::service
