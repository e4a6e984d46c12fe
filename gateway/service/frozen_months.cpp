#include "gateway/service/frozen_months.hpp"

#include "gateway/billing/closed_month.hpp"
#include "gateway/billing/settlement.hpp"
#include "gateway/exchange/billing_json.hpp"
#include "gateway/service/json.hpp"

namespace metergate::service {

store::SettlementRow keep_settlement(Ledger& ledger, store::SettlementKind kind,
                                     const std::string& author,
                                     const billing::SettlementInput& input,
                                     const billing::Report& report) {
  store::Settlements settlements = settlements_in(ledger);
  const bool frozen = kind != store::SettlementKind::kProvisional;
  // One at a time: a JSON tree is many times the size of its text.
  const std::string document = json_text(exchange::as_json(report, input.zone));
  std::optional<std::string> kept_input;
  if (frozen) kept_input = json_text(exchange::as_json(input));
  store::SettlementRow row =
      settlements.add({.contract = report.contract,
                       .period = report.period,
                       .kind = kind,
                       .time = ledger.now.time,
                       .author = author,
                       .volume = report.volume.value(),
                       .cost = report.cost ? report.cost->total : std::nullopt},
                      document, kept_input);
  ledger.store.queue.add_settlement(row.id);
  if (!frozen) return row;
  std::map<std::string, Wh> applied;
  for (const billing::PointReport& point : report.points)
    applied[point.name] = point.true_up_applied;
  for (const billing::PointInput& point : input.points) {
    settlements.freeze_point(row.id, point.name, applied[point.name],
                             json_text(exchange::as_json(input.whole(point), input.zone)));
  }
  return row;
}

billing::Report stored_report(const Ledger& ledger, const store::SettlementRow& row) {
  return exchange::report_from_json(settlements_in(ledger).report(row.id));
}

billing::SettlementInput frozen_input(const Ledger& ledger, const store::SettlementRow& row) {
  billing::SettlementInput input = exchange::input_from_json(settlements_in(ledger).input(row.id));
  input.fill_in = [&ledger, row](const billing::PointInput& outline) {
    auto point = frozen_point(ledger, row, outline.name);
    if (!point) {
      throw Failure("the store has lost point {} of {}", outline.name, format_month(row.period));
    }
    return *std::move(point);
  };
  return input;
}

std::optional<billing::PointInput> frozen_point(const Ledger& ledger,
                                                const store::SettlementRow& row,
                                                const std::string& point) {
  const auto text = settlements_in(ledger).frozen_point(row.id, point);
  return text ? std::optional(exchange::point_from_json(*text)) : std::nullopt;
}

std::vector<std::string> unreproduced_figures(const Ledger& ledger,
                                              const store::SettlementRow& row) {
  const billing::Report stored = stored_report(ledger, row);
  const billing::Report again = billing::settle(frozen_input(ledger, row));
  if (!again.complete()) return again.missing;
  std::vector<std::string> figures;
  if (again.hours != stored.hours) figures.emplace_back("hours_kwh");
  for (const auto& change : billing::correct(stored, again).changes) figures.push_back(change.item);
  return figures;
}

}  // namespace metergate::service
