#include "gateway/service/pruning.hpp"

#include "gateway/service/derivation.hpp"
#include "gateway/service/true_ups.hpp"
#include "gateway/store/pruning.hpp"

namespace metergate::service {
namespace {

constexpr std::chrono::months kKept{42};
// A donor lies up to 13 months back, and an estimate reads 60 weeks.
constexpr std::chrono::months kDonorReach{15};

Hour start_of_month(const Ledger& ledger, Instant time, std::chrono::months later = {}) {
  return ledger.zone().hours_of(ledger.zone().month(time) + later).from;
}

// The end of the point's oldest month, if that month may go.
std::optional<Hour> next_cut(Ledger& ledger, const PointState& point) {
  const HourRange stored = ledger.store.hours.extent(point.id);
  if (stored.empty()) return std::nullopt;
  const Hour cut = start_of_month(ledger, stored.from, std::chrono::months(1));
  const bool settled = std::min(cut, stored.to) <= ledger.store.hours.point(point.id).fresh_until;
  if (!settled || cut > start_of_month(ledger, ledger.now.time, -kKept)) return std::nullopt;
  if (store::first_queued_hour(ledger.store, point.id).value_or(kEndOfTime) < cut)
    return std::nullopt;
  return cut;
}

// A gap across the cut is reconciled as a whole, so its donors count from where it began.
Hour readings_needed_from(Ledger& ledger, const PointState& point) {
  const Hour cut = ledger.store.hours.point(point.id).pruned_until;
  Hour first = cut;
  for (const Channel channel : kChannels) {
    StoredSeries series(ledger, ledger.meter(point.settings->meter), channel);
    if (const auto opening = series->boundary_until(cut)) first = std::min(first, opening->at);
  }
  return std::max(kFirstHour, start_of_month(ledger, first, -kDonorReach));
}

void prune_meter(Ledger& ledger, const std::string& meter) {
  Hour before = kEndOfTime;
  for (const auto& [name, point] : ledger.points) {
    if (point.settings->uses(meter)) before = std::min(before, readings_needed_from(ledger, point));
  }
  store::prune_readings(ledger.store, ledger.meter(meter).id, before);
}

void prune_point(Ledger& ledger, const PointState& point, Hour cut) {
  const config::Point& settings = *point.settings;
  // What the hours still owe to a closed month is entered while they are there.
  for (const config::Contract& contract : ledger.site->contracts) {
    if (std::ranges::count(contract.points, settings.name) > 0)
      enter_true_ups(ledger, contract.name);
  }
  store::stop_watching(ledger.store, settings.name, ledger.zone().month(cut));
  store::prune_hours(ledger.store, point.id, cut);
  prune_meter(ledger, settings.meter);
  if (settings.control_meter) prune_meter(ledger, *settings.control_meter);
}

void report_over_limit(Ledger& ledger) {
  const config::Gateway& settings = ledger.site->gateway;
  ledger.alerts.raise(
      ledger.now.time, Severity::kWarning, "store-over-limit", settings.id,
      fmt::format("the store has reached store_limit_mb = {}, and goes on growing: {}",
                  settings.store_limit_bytes >> 20,
                  ledger.site->uplink
                      ? "its oldest hours are under 3.5 years old, or the centre has not "
                        "acknowledged them. Raise the limit, or check the uplink"
                      : "with no [uplink] it holds the only copy, so nothing is pruned"));
}

}  // namespace

bool prune_step(Ledger& ledger) {
  const config::Gateway& settings = ledger.site->gateway;
  if (ledger.store.size_in_bytes() < settings.store_limit_bytes) {
    ledger.alerts.clear(ledger.now.time, "store-over-limit", settings.id);
    return false;
  }
  if (!ledger.now.trusted) return false;
  const PointState* oldest = nullptr;
  Hour cut = kEndOfTime;
  for (const auto& [name, point] : ledger.points) {
    const Hour its_cut = ledger.site->uplink ? next_cut(ledger, point).value_or(cut) : cut;
    if (its_cut >= cut) continue;
    oldest = &point;
    cut = its_cut;
  }
  if (oldest == nullptr) {
    report_over_limit(ledger);
    return false;
  }
  prune_point(ledger, *oldest, cut);
  ledger.alerts.note(ledger.now.time, Severity::kInfo, "store-pruned", oldest->settings->name,
                     fmt::format("the store reached store_limit_mb, so the hours before {} are "
                                 "removed. The centre has them",
                                 format_date(ledger.zone().date(cut))));
  return true;
}

}  // namespace metergate::service
