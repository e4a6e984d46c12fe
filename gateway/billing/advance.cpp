#include "gateway/billing/advance.hpp"

#include <algorithm>

#include "gateway/base/errors.hpp"
#include "gateway/billing/capacity.hpp"
#include "gateway/billing/contract_steps.hpp"
#include "gateway/billing/cost.hpp"

namespace metergate::billing {
namespace {

// The contract's coefficient of payment for capacity, 0.002824.
constexpr Millionths kCapacityCoefficient = 2'824;

// Another month's hours have no counterparts in this one, so their mean stands in.
void flatten_hourly_rates(Prices& prices) {
  for (RateSet& set : prices.sets) {
    for (auto& [charge, rate] : set.rates) {
      if (rate.by_hour.empty()) continue;
      Price total = 0;
      for (const auto& hour : rate.by_hour) total += hour.second;
      rate = {.flat = mul_div(total, 1, std::ssize(rate.by_hour))};
    }
  }
}

bool has_history(const Period& period) {
  const SettlementInput& input = period.input();
  return input.terms.points.empty() || std::ranges::any_of(input.points, [&](const PointInput& it) {
           return std::ranges::count(input.terms.points, it.name) > 0 &&
                  !period.range().within(it.in_service).empty();
         });
}

std::vector<LevelHours> levels_by_maximum_power(const Period& period) {
  const SettlementInput& input = period.input();
  std::map<VoltageLevel, Watts> powers;
  for (const PointInput& point : input.points) {
    if (std::ranges::count(input.terms.points, point.name) == 0) continue;
    if (!point.max_power) {
      throw InputError("the advance needs the volume of {}, or max_power_kw of point {}",
                       format_month(input.period), point.name);
    }
    powers[point.terms.voltage_level] += *point.max_power;
  }
  if (powers.empty())
    throw InputError("the advance needs the volume of {}", format_month(input.period));
  std::vector<LevelHours> levels;
  levels.reserve(powers.size());
  for (const auto& [level, power] : powers) {
    levels.push_back({{.level = level, .capacity = power, .network_capacity = power},
                      period.spread(mul_div(power, kWhole, kCapacityCoefficient), period.range()),
                      period.zeros(),
                      period.zeros()});
  }
  return levels;
}

std::vector<LevelHours> levels_by_history(const Period& period, Advance& advance) {
  Report report;
  if (!has_history(period)) return {};
  std::vector<LevelHours> levels = settle_volumes(period, report);
  if (levels.empty()) {
    advance.notes.push_back("Last month's volume is not known: " + join(report.missing, "; ") +
                            ".");
    return levels;
  }
  find_capacities(period, levels, report);
  if (report.capacity || !pays_capacity(period.input().terms.price_category)) return levels;
  advance.notes.emplace_back(
      "Last month's hours of capacity are not published, so its network capacity stands in.");
  for (LevelHours& level : levels) level.report.capacity = level.report.measured_network_capacity;
  return levels;
}

std::vector<Payment> payments_of(const ContractTerms& terms, const Advance& advance) {
  std::vector<Payment> payments;
  for (const Instalment& instalment : terms.advance) {
    const Date due = first_day(advance.period) + std::chrono::days(instalment.day - 1);
    Payment payment{std::min(due, last_day(advance.period)), instalment.share,
                    mul_div(*advance.cost.total, instalment.share, kWhole)};
    if (const auto vat = advance.cost.vat_rate) {
      payment.with_vat = payment.amount + mul_div(payment.amount, *vat, kWhole);
    }
    payments.push_back(payment);
  }
  return payments;
}

}  // namespace

Advance advance_after(SettlementInput previous) {
  if (!previous.prices) {
    throw InputError("the advance needs the prices of {}, or the last published ones",
                     format_month(previous.period));
  }
  Advance advance{.contract = previous.terms.name,
                  .period = previous.period + std::chrono::months(1),
                  .priced_as = previous.prices->period};
  if (advance.priced_as != previous.period) flatten_hourly_rates(*previous.prices);
  const Period period(previous);
  std::vector<LevelHours> levels = levels_by_history(period, advance);
  advance.from_history = !levels.empty();
  if (levels.empty()) levels = levels_by_maximum_power(period);
  Report report{.network_capacity = 0};
  for (const LevelHours& level : levels) {
    advance.volume += sum(level.commercial()) + sum(level.households);
    *report.network_capacity += level.report.network_capacity;
  }
  advance.cost = price_volumes(period, levels, report);
  total_up(*previous.prices, advance.cost, report);
  if (!report.complete()) throw InputError("no advance: {}", join(report.missing, "; "));
  advance.notes.insert(advance.notes.end(), report.notes.begin(), report.notes.end());
  advance.payments = payments_of(previous.terms, advance);
  return advance;
}

}  // namespace metergate::billing
