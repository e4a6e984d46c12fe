#include "gateway/service/settling.hpp"

#include "gateway/billing/point_steps.hpp"
#include "gateway/billing/settlement.hpp"
#include "gateway/exchange/billing_json.hpp"
#include "gateway/service/frozen_months.hpp"
#include "gateway/service/json.hpp"
#include "gateway/service/point_month.hpp"
#include "gateway/service/true_ups.hpp"

namespace metergate::service {
namespace {

using billing::PointInput;
using billing::SettlementInput;

constexpr std::chrono::months kOneMonth{1};
constexpr int kMostMonthsToOlderPrices = 24;

std::optional<billing::Prices> stored_prices(const Ledger& ledger, const std::string& contract,
                                             Month period, std::int64_t newer_than = 0) {
  const store::Settlements settlements = settlements_in(ledger);
  const auto id = settlements.price_list_for(contract, period);
  if (!id || *id <= newer_than) return std::nullopt;
  return exchange::prices_from_json(settlements.price_list(*id));
}

// What the point's meter accounts for in those hours: as it was billed, where a month is closed.
Wh billed_over(Ledger& ledger, const SettlementInput& like, const PointInput& outline,
               HourRange hours) {
  Wh total = 0;
  for (Month period = like.zone.month(hours.from); like.zone.hours_of(period).from < hours.to;
       period += kOneMonth) {
    const auto closed = settlements_in(ledger).in_force(like.terms.name, period);
    auto point = closed ? frozen_point(ledger, *closed, outline.name) : std::nullopt;
    if (!point) point = with_month(ledger, outline, period);
    const SettlementInput input{like.terms, period, like.zone, like.tables};
    const billing::Period month(input);
    billing::Report unused;
    const billing::Hourly metered = billing::metered_hours(month, *point, unused).hours;
    for (const metering::HourValue& hour : point->active) {
      if (!hours.contains(hour.start)) continue;
      total += billing::with_penalty(metered[month.index(hour.start)], hour.marks);
    }
  }
  return total;
}

void add_already_billed(Ledger& ledger, const SettlementInput& input, PointInput& point) {
  for (const metering::Act& act : point.acts) {
    if (act.kind != metering::ActKind::kUnmetered || input.zone.month(act.at) != input.period)
      continue;
    point.already_billed[act.id] = billed_over(
        ledger, input, point, billing::unmetered_hours(act, point, input.terms, input.zone));
  }
}

void read_from_profile(Ledger& ledger, SettlementInput& input) {
  for (PointInput& point : input.points) add_already_billed(ledger, input, point);
  input.fill_in = [&ledger, period = input.period](const PointInput& outline) {
    return with_month(ledger, outline, period);
  };
}

SettlementInput volumes_input(Ledger& ledger, const config::Contract& contract, Month period) {
  SettlementInput input{contract, period, ledger.zone(), ledger.tables};
  const auto true_ups = settlements_in(ledger).true_ups(contract.name);
  for (const std::string& name : contract.all_points()) {
    PointInput& point = input.points.emplace_back(outline_of(ledger, name));
    point.true_up = true_up_due(ledger, input, point, true_ups);
  }
  read_from_profile(ledger, input);
  return input;
}

// The hours that an incomplete month does have can exceed a declared capacity all the same.
std::vector<billing::PeakHour> highest_known_hours(SettlementInput input) {
  input.fill_in = [afresh = input.fill_in](const PointInput& outline) {
    PointInput point = afresh(outline);
    for (metering::HourValue& hour : point.active) {
      if (hour.energy) continue;
      hour = {hour.start, 0, metering::Quality::kSubstituted};
      point.register_difference.reset();
    }
    return point;
  };
  return billing::settle(input).highest_hours;
}

void add_earlier_highest_hours(Ledger& ledger, SettlementInput& input) {
  input.earlier_highest_hours.clear();
  if (!input.terms.declared_capacity) return;
  for (Month period = input.period.year() / 1; period < input.period; period += kOneMonth) {
    const auto closed = settlements_in(ledger).in_force(input.terms.name, period);
    std::ranges::copy(closed ? stored_report(ledger, *closed).highest_hours
                             : highest_known_hours(volumes_input(ledger, input.terms, period)),
                      std::back_inserter(input.earlier_highest_hours));
  }
}

SettlementInput under_closed_terms(Ledger& ledger, SettlementInput input) {
  for (PointInput& point : input.points) point.acts = outline_of(ledger, point.name).acts;
  read_from_profile(ledger, input);
  add_earlier_highest_hours(ledger, input);
  return input;
}

}  // namespace

SettlementInput open_input(Ledger& ledger, const config::Contract& contract, Month period) {
  enter_true_ups(ledger, contract.name);
  SettlementInput input = volumes_input(ledger, contract, period);
  add_earlier_highest_hours(ledger, input);
  input.prices = stored_prices(ledger, contract.name, period);
  return input;
}

SettlementInput billed_input(Ledger& ledger, const std::string& contract, Month period) {
  const auto closed = settlements_in(ledger).in_force(contract, period);
  if (!closed) return open_input(ledger, ledger.site->contract(contract), period);
  SettlementInput input = frozen_input(ledger, *closed);
  if (auto newer = stored_prices(ledger, contract, period, closed->last_price_list)) {
    input.prices = std::move(newer);
  }
  return input;
}

std::optional<billing::Prices> latest_prices(Ledger& ledger, const std::string& contract,
                                             Month period) {
  for (int back = 0; back <= kMostMonthsToOlderPrices; ++back, period -= kOneMonth) {
    auto prices = settlements_in(ledger).in_force(contract, period)
                      ? billed_input(ledger, contract, period).prices
                      : stored_prices(ledger, contract, period);
    if (prices) return prices;
  }
  return std::nullopt;
}

std::string why_unfinished(Ledger& ledger, const config::Contract& contract, Month period) {
  const HourRange month = ledger.zone().hours_of(period);
  if (ledger.now.time < month.to) return "it has not ended";
  for (const std::string& name : contract.all_points()) {
    if (!awaits_hours(ledger, ledger.point(name), month)) continue;
    return fmt::format("some hours of point {} are not published yet, because {}", name,
                       ledger.now.trusted ? "its meter may still deliver them"
                                          : "the gateway's clock is not trusted");
  }
  return {};
}

store::SettlementRow close_month(Ledger& ledger, const SettlementInput& input,
                                 const std::string& author) {
  const auto refuse = [&](const std::string& reason) {
    throw Failure("{} cannot be closed: {}", format_month(input.period), reason);
  };
  if (const auto why = why_unfinished(ledger, input.terms, input.period); !why.empty()) refuse(why);
  const billing::Report report = billing::settle(input);
  if (!report.complete()) refuse(join(report.missing, "; "));
  if (!report.can_close()) {
    refuse(fmt::format("there is no production calendar for {}; use `metergate calendar import`",
                       int(input.period.year())));
  }
  auto row = keep_settlement(ledger, store::SettlementKind::kClosed, author, input, report);
  watch_for_late_readings(ledger, row, input);
  return row;
}

Recalculation recalculate(Ledger& ledger, const store::SettlementRow& in_force,
                          std::optional<billing::Prices> prices, bool new_terms) {
  const SettlementInput closed = billed_input(ledger, in_force.contract, in_force.period);
  SettlementInput now =
      new_terms ? open_input(ledger, ledger.site->contract(in_force.contract), in_force.period)
                : under_closed_terms(ledger, closed);
  now.prices = std::move(prices);
  Recalculation result{billing::recalculation_input(closed, std::move(now))};
  result.report = billing::settle(result.input);
  result.correction = billing::correct(stored_report(ledger, in_force), result.report);
  return result;
}

store::SettlementRow issue_correction(Ledger& ledger, const Recalculation& recalculation,
                                      const std::string& author) {
  const SettlementInput& input = recalculation.input;
  if (const auto why = why_unfinished(ledger, input.terms, input.period); !why.empty()) {
    throw Failure("{} cannot be corrected: {}", format_month(input.period), why);
  }
  enter_true_ups(ledger, input.terms.name);
  auto row = keep_settlement(ledger, store::SettlementKind::kCorrection, author, input,
                             recalculation.report);
  watch_for_late_readings(ledger, row, input);
  enter_true_ups(ledger, input.terms.name);
  return row;
}

std::vector<std::string> settle_provisionally(Ledger& ledger, const config::Contract& contract,
                                              Month period) {
  SettlementInput input = open_input(ledger, contract, period);
  billing::Report report = billing::settle(input);
  if (!report.complete() && input.prices) {
    input.prices.reset();
    report = billing::settle(input);
  }
  if (!report.complete()) return report.missing;
  const store::Settlements settlements = settlements_in(ledger);
  const auto earlier = settlements.list(contract.name, period);
  if (earlier.empty() ||
      settlements.report(earlier.back().id) != json_text(exchange::as_json(report, input.zone))) {
    keep_settlement(ledger, store::SettlementKind::kProvisional, "gateway", input, report);
  }
  return {};
}

}  // namespace metergate::service
