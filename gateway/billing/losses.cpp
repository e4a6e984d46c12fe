#include "gateway/billing/losses.hpp"

#include "gateway/billing/wide.hpp"
#include "gateway/metering/apportion.hpp"

namespace metergate::billing {
namespace {

struct LossKind {
  Hourly hours;
  std::string detail;
};

// Reactive energy loads a conductor whichever way it flows.
std::optional<Hourly> reactive_hours(const Period& period, const PointInput& input,
                                     const Hourly& active, Report& report) {
  const auto taken = place_hours(period, input.in_service, input.reactive_import);
  const auto given = place_hours(period, input.in_service, input.reactive_export);
  const auto lacks = [&](std::size_t i) {
    return taken[i] == nullptr && input.in_service.contains(period.hour(i));
  };
  const auto tan_phi = input.terms.losses.tan_phi;
  const std::string lacking = period.name_hours(lacks, period.input().zone);
  if (!lacking.empty() && !tan_phi) {
    report.missing.push_back(fmt::format(
        "point {} has no reactive energy, which its losses need, for {}; import it, or give "
        "losses.tan_phi",
        input.name, lacking));
    return std::nullopt;
  }
  if (!lacking.empty()) {
    report.notes.push_back(fmt::format("Point {}: losses use tan_phi = {} for {}.", input.name,
                                       format_trimmed(*tan_phi, 6), lacking));
  }
  Hourly hours = period.zeros();
  for (std::size_t i = 0; i < hours.size(); ++i) {
    if (lacks(i)) hours[i] = mul_div(active[i], *tan_phi, kWhole);
    if (taken[i] == nullptr) continue;
    hours[i] = *taken[i]->energy + (given[i] != nullptr ? *given[i]->energy : 0);
  }
  return hours;
}

// constant + (P^2 + Q^2) x factor / divisor, in each hour in service
Hourly load_losses(const Period& period, HourRange in_service, const Hourly& active,
                   const Hourly& reactive, Wh constant, std::int64_t factor, const Wide& divisor) {
  Hourly hours = period.zeros();
  for (std::size_t i = 0; i < hours.size(); ++i) {
    if (!in_service.contains(period.hour(i))) continue;
    const Wide apparent_squared = Wide(active[i]) * active[i] + Wide(reactive[i]) * reactive[i];
    hours[i] = constant + rounded_quotient(apparent_squared * factor, divisor);
  }
  return hours;
}

std::optional<std::vector<LossKind>> kinds_of_losses(const Period& period, const PointInput& input,
                                                     const Hourly& active, Report& report) {
  const Losses& losses = input.terms.losses;
  std::vector<LossKind> kinds;
  if (losses.share != 0) {
    kinds.push_back(
        {metering::apportion(mul_div(sum(active), losses.share, kWhole), active),
         fmt::format("{}% of {} kWh", format_trimmed(losses.share, 4), format_kwh(sum(active)))});
  }
  if (losses.fixed != 0) kinds.push_back({period.spread(losses.fixed, input.in_service), "fixed"});
  if (!losses.line && !losses.transformer) return kinds;
  const auto reactive = reactive_hours(period, input, active, report);
  if (!reactive) return std::nullopt;
  if (const auto& line = losses.line) {
    kinds.push_back({load_losses(period, input.in_service, active, *reactive, 0, line->micro_ohms,
                                 Wide(line->volts) * line->volts * 1'000'000),
                     fmt::format("line of {} ohm at {} kV", format_trimmed(line->micro_ohms, 6),
                                 format_trimmed(line->volts, 3))});
  }
  if (const auto& unit = losses.transformer) {
    kinds.push_back({load_losses(period, input.in_service, active, *reactive, unit->no_load,
                                 unit->short_circuit, Wide(unit->rated_va) * unit->rated_va),
                     fmt::format("transformer of {} kVA", format_trimmed(unit->rated_va, 3))});
  }
  return kinds;
}

}  // namespace

bool apply_losses(const Period& period, const PointInput& input, SettledPoint& point,
                  Report& report) {
  auto kinds = kinds_of_losses(period, input, point.hours, report);
  if (!kinds) return false;
  for (LossKind& kind : *kinds) {
    Wh change = sum(kind.hours);
    if (input.terms.losses.meter_side == MeterSide::kConsumer) {
      add_to(point.hours, kind.hours);
    } else {
      const Wh taken = sum(take_from(point.hours, kind.hours));
      if (taken != change)
        kind.detail += fmt::format("; {} kWh exceed the volume", format_kwh(change));
      change = -taken;
    }
    point.report.lines.push_back({Step::kLosses, change, std::move(kind.detail)});
  }
  return true;
}

}  // namespace metergate::billing
