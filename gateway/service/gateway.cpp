#include "gateway/service/gateway.hpp"

#include "gateway/service/adoption.hpp"
#include "gateway/service/expiry.hpp"
#include "gateway/service/observations.hpp"
#include "gateway/service/publishing.hpp"

namespace metergate::service {
namespace {

// A bus that a reload leaves alone does not report its meters' state again.
void carry_over(const Ledger& before, Ledger& after) {
  for (auto& [name, meter] : after.meters) {
    const auto old = before.meters.find(name);
    if (old == before.meters.end() || old->second.settings->line != meter.settings->line) continue;
    meter.online = old->second.online;
    meter.latest = old->second.latest;
    meter.catch_up = old->second.catch_up;
  }
}

void clear_events_of_removed(const config::Site& before, Ledger& after) {
  const auto clear_removed = [&](const auto& old_ones, const auto& new_ones) {
    for (const auto& old : old_ones) {
      const bool stays =
          std::ranges::any_of(new_ones, [&](const auto& one) { return one.name == old.name; });
      if (!stays) after.alerts.clear_all_of(after.now.time, old.name);
    }
  };
  clear_removed(before.buses, after.site->buses);
  clear_removed(before.meters, after.site->meters);
  clear_removed(before.points, after.site->points);
  clear_removed(before.balances, after.site->balances);
}

}  // namespace

Gateway::Gateway(std::shared_ptr<const config::Site> site, const Clock& clock, Runtime runtime,
                 const char* vfs)
    : runtime_(std::move(runtime)),
      store_(store::store_file(site->gateway.state_dir), clock.instant(), vfs),
      timekeeper_(clock),
      site_(site) {
  store::Transaction transaction = store_.transaction();
  ledger_ = adopt(std::move(site));
  transaction.commit();
}

std::unique_ptr<Ledger> Gateway::adopt(std::shared_ptr<const config::Site> site) {
  const Now now = timekeeper_.look(*site, store_);
  auto ledger = std::make_unique<Ledger>(std::move(site), store_, now);
  ledger->polling = runtime_.polling;
  adopt_configuration(*ledger);
  return ledger;
}

void Gateway::run(const std::function<void(Ledger&)>& work) {
  std::unique_lock turn(turn_);
  const int depth = depth_++;
  bool queued = false;
  try {
    store::Transaction transaction = store_.transaction();
    if (rolled_back_) ledger_->reread();
    rolled_back_ = false;
    ledger_->now = timekeeper_.look(*ledger_->site, store_);
    work(*ledger_);
    const std::int64_t sequence = store_.queue.last_sequence();
    transaction.commit();
    queued = depth == 0 && sequence > announced_sequence_;
    if (queued) announced_sequence_ = sequence;
  } catch (...) {
    depth_ = depth;
    rolled_back_ = true;
    throw;
  }
  depth_ = depth;
  turn.unlock();
  if (queued && runtime_.on_queued) runtime_.on_queued();
}

bool Gateway::advance(std::span<const acquisition::Observation> observations) {
  try {
    return transact([&](Ledger& ledger) {
      timekeeper_.report(ledger);
      for (const auto& one : observations) take_observation(ledger, one, timekeeper_.boot());
      if (ledger.now.trusted && expiries_watched_ != hour_of(ledger.now.time)) {
        watch_expiries(ledger);
        expiries_watched_ = hour_of(ledger.now.time);
      }
      publish_all(ledger);
      return ledger.now.trusted;
    });
  } catch (...) {
    const std::lock_guard turn(turn_);
    expiries_watched_.reset();
    timekeeper_.forget_report();
    for (auto& [name, meter] : ledger_->meters) {
      meter.following.reset();
      meter.watch.reset();
      meter.latest_saved.reset();
      meter.undated_kept.reset();
    }
    throw;
  }
}

void Gateway::reconfigure(std::shared_ptr<const config::Site> site) {
  std::unique_lock turn(turn_);
  keep_unsaved();
  ledger_ = transact([&](Ledger& before) {
    auto after = adopt(site);
    carry_over(before, *after);
    clear_events_of_removed(*before.site, *after);
    return after;
  });
  const std::lock_guard guard(site_mutex_);
  site_ = std::move(site);
}

void Gateway::keep_unsaved() { transact(keep_latest_polls); }

std::shared_ptr<const config::Site> Gateway::site() const {
  const std::lock_guard guard(site_mutex_);
  return site_;
}

}  // namespace metergate::service
