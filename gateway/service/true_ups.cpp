#include "gateway/service/true_ups.hpp"

#include "gateway/billing/closed_month.hpp"
#include "gateway/billing/point_steps.hpp"
#include "gateway/service/frozen_months.hpp"
#include "gateway/service/point_month.hpp"
#include "gateway/service/publishing.hpp"

namespace metergate::service {
namespace {

// A reading can bear on a month without revising an hour of it.
std::string readings_digest(std::optional<Wh> difference) {
  return difference ? std::to_string(*difference) : "none";
}

void enter_difference(Ledger& ledger, const billing::SettlementInput& closed,
                      const std::string& point, Instant arrived) {
  const auto outline = std::ranges::find(closed.points, point, &billing::PointInput::name);
  if (outline == closed.points.end()) return;
  store::Settlements settlements = settlements_in(ledger);
  const std::string& contract = closed.terms.name;
  Wh energy = billing::late_difference(closed, with_month(ledger, *outline, closed.period));
  for (const store::TrueUp& earlier : settlements.true_ups(contract)) {
    if (earlier.point == point && earlier.closed == closed.period) energy -= earlier.energy;
  }
  if (energy == 0) return;
  const Month due = std::max(ledger.zone().month(arrived), closed.period + std::chrono::months(1));
  settlements.add_true_up(contract, {point, closed.period, due, energy});
  ledger.alerts.note(
      ledger.now.time, Severity::kInfo, "true-up", contract,
      fmt::format("late readings of point {} change the closed month {} by {} kWh, "
                  "which is billed in {}",
                  point, format_month(closed.period), format_kwh(energy), format_month(due)));
}

// What an open month leaves of a true-up for the next one.
Wh left_by_open_month(Ledger& ledger, const billing::SettlementInput& like, Month period,
                      billing::PointInput outline, Wh true_up) {
  const billing::SettlementInput month{like.terms, period, like.zone, like.tables};
  if (like.zone.hours_of(period).within(outline.in_service).empty()) return true_up;
  outline.true_up = true_up;
  billing::Report unused;
  const billing::PointReport point =
      billing::settle_point(billing::Period(month), with_month(ledger, std::move(outline), period),
                            unused)
          .report;
  // A month that still lacks hours keeps its true-up until it has them.
  return point.volume ? point.true_up_left : 0;
}

}  // namespace

void watch_for_late_readings(Ledger& ledger, const store::SettlementRow& row,
                             const billing::SettlementInput& input) {
  store::Settlements settlements = settlements_in(ledger);
  const HourRange month = input.zone.hours_of(row.period);
  const bool corrected = row.kind == store::SettlementKind::kCorrection;
  for (const billing::PointInput& outline : input.points) {
    const billing::PointInput point = input.whole(outline);
    // The register settled such a month for good.
    if (!corrected && billing::usable_register_difference(point)) continue;
    // A correction may change what earlier late readings amount to, so they are looked at again.
    settlements.watch(
        row.contract,
        {row.period, point.name, settlements.revisions(ledger.point(point.name).id, month).count,
         corrected ? "" : readings_digest(point.register_difference)});
  }
}

void enter_true_ups(Ledger& ledger, const std::string& contract) {
  store::Settlements settlements = settlements_in(ledger);
  std::optional<billing::SettlementInput> closed;
  for (const store::WatchedPoint& watched : settlements.watched(contract)) {
    const auto found = ledger.points.find(watched.point);
    if (found == ledger.points.end()) continue;
    PointState& point = found->second;
    publish(ledger, point);
    const HourRange month = ledger.zone().hours_of(watched.period);
    // Hours that were pruned have not been taken back, and their true-ups stand.
    if (month.from < ledger.store.hours.point(point.id).pruned_until) continue;
    const store::Revisions revisions = settlements.revisions(point.id, month);
    const std::string readings = readings_digest(
        register_difference(ledger, point, month.within(point.settings->terms.published)));
    const bool revised = revisions.count != watched.revisions;
    if (!revised && readings == watched.readings) continue;
    if (!closed || closed->period != watched.period) {
      closed = frozen_input(ledger, settlements.in_force(contract, watched.period).value());
    }
    enter_difference(ledger, *closed, watched.point,
                     revised ? std::min(revisions.last_made, ledger.now.time) : ledger.now.time);
    settlements.watch(contract, {watched.period, watched.point, revisions.count, readings});
  }
}

Wh true_up_due(Ledger& ledger, const billing::SettlementInput& month,
               const billing::PointInput& outline, std::span<const store::TrueUp> entered) {
  std::map<Month, Wh> due;
  for (const store::TrueUp& one : entered) {
    if (one.point == outline.name && one.due <= month.period) due[one.due] += one.energy;
  }
  if (due.empty()) return 0;
  const store::Settlements settlements = settlements_in(ledger);
  Wh carried = 0;
  for (Month period = due.begin()->first; period < month.period; period += std::chrono::months(1)) {
    carried += due[period];
    if (const auto closed = settlements.in_force(month.terms.name, period)) {
      carried -= settlements.true_up_applied(closed->id, outline.name);
    } else if (carried != 0) {
      carried = left_by_open_month(ledger, month, period, outline, carried);
    }
  }
  return carried + due[month.period];
}

}  // namespace metergate::service
