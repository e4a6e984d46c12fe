#include "gateway/service/gateway.hpp"

#include <spdlog/spdlog.h>

#include "gateway/service/adoption.hpp"
#include "gateway/service/observations.hpp"
#include "gateway/service/recovery.hpp"
#include "gateway/service/round.hpp"
#include "gateway/service/store_health.hpp"
#include "gateway/store/copies.hpp"
#include "gateway/store/state_folder.hpp"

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

// What a transaction that fails must not change. The last poll may be nowhere else yet, and an
// hour's boundary may need it.
class Followed {
 public:
  explicit Followed(const Ledger& ledger) {
    before_.reserve(ledger.meters.size());
    for (const auto& [name, meter] : ledger.meters) before_.push_back(meter.following);
  }

  void put_back(Ledger& ledger) const {
    auto before = before_.begin();
    for (auto& [name, meter] : ledger.meters) {
      if (before != before_.end()) meter.following = *before++;
    }
  }

 private:
  std::vector<std::optional<Following>> before_;
};

[[noreturn]] void refuse_damaged(const store::StoreError& damage) {
  throw Failure(
      "{}. The store is damaged. Start metergated, which sets it aside and goes on from its own "
      "backup, or run `metergate restore FILE`",
      damage.what());
}

bool passes_check(const std::filesystem::path& file, const char* vfs) {
  if (!std::filesystem::exists(file) || std::filesystem::file_size(file) == 0) return false;
  try {
    store::check_sound(file, vfs);
    return true;
  } catch (const store::StoreError& error) {
    if (!error.is_damage()) throw;
    return false;
  }
}

}  // namespace

struct Gateway::State {
  State(Gateway& gateway, Timekeeper& timekeeper, const Clock& source)
      : clock(source), round(gateway, timekeeper, health) {}

  const Clock& clock;
  std::unique_ptr<store::Store> store;
  std::unique_ptr<Ledger> ledger;  // not to be used while there is no store
  std::optional<store::StoreError> unusable;
  std::optional<link::Uptime> spared;  // when a store that seemed damaged last passed its check
  StoreHealth health;
  Round round;
  int depth = 0;
  bool rolled_back = false;
  std::int64_t announced_sequence = 0;
};

Gateway::Gateway(std::shared_ptr<const config::Site> site, const Clock& clock, Runtime runtime,
                 const char* vfs)
    : runtime_(std::move(runtime)),
      vfs_(vfs),
      timekeeper_(clock),
      state_(std::make_unique<State>(*this, timekeeper_, clock)),
      site_(std::move(site)) {
  try {
    open();
  } catch (const store::StoreError& error) {
    if (error.is_damage() && !runtime_.polling) refuse_damaged(error);
    if (!runtime_.polling || !(error.is_damage() || error.is_disk_full() || error.is_io_error()))
      throw;
    state_->unusable = error;
    report(error);
  }
}

Gateway::~Gateway() = default;

void Gateway::open() {
  const auto configured = site();
  const config::Gateway& settings = configured->gateway;
  store::StateFolder(settings.state_dir, vfs_).prepare();
  auto opened = std::make_unique<store::Store>(store::store_file(settings.state_dir),
                                               state_->clock.instant(), vfs_);
  store::Transaction transaction = opened->transaction();
  auto ledger = adopt(configured, *opened);
  if (const auto before = opened->fact<std::string>(kGatewayFact); before != settings.id) {
    // What still holds is raised again under the new id. Nothing else would clear the old ones.
    if (before) ledger->alerts.clear_all_of(ledger->now.time, *before);
    opened->set_fact(kGatewayFact, settings.id);
  }
  transaction.commit();
  if (state_->ledger) {
    carry_over(*state_->ledger, *ledger);
    // This store may lack hours that the meters have already delivered.
    for (auto& [name, meter] : ledger->meters) {
      meter.catch_up = {{}, meter.catch_up.no_profile, ledger->now.stamp.uptime};
    }
  }
  state_->ledger = std::move(ledger);
  state_->store = std::move(opened);
  state_->store->events.hold(state_->health.unwritten());
  state_->unusable.reset();
  state_->announced_sequence = 0;
  timekeeper_.forget_report();
}

std::unique_ptr<Ledger> Gateway::adopt(std::shared_ptr<const config::Site> site,
                                       store::Store& store) {
  const Now now = timekeeper_.look(*site, store);
  auto ledger = std::make_unique<Ledger>(std::move(site), store, now);
  ledger->polling = runtime_.polling;
  adopt_configuration(*ledger);
  return ledger;
}

void Gateway::report(const store::StoreError& fault) {
  const std::lock_guard turn(turn_);
  State& state = *state_;
  if (fault.is_damage()) {
    state.unusable = fault;
    if (state.store) state.store->database.keep_log();
    return;
  }
  if (!runtime_.polling || !(fault.is_disk_full() || fault.is_io_error())) return;
  const auto configured = site();
  if (fault.is_disk_full()) store::StateFolder(configured->gateway.state_dir).drop_older_backup();
  state.health.note(
      fault, configured->gateway.id,
      {std::chrono::floor<std::chrono::milliseconds>(state.clock.now()), state.clock.wall()});
  if (state.store) state.store->events.hold(state.health.unwritten());
}

bool Gateway::needs_mending() {
  const std::lock_guard turn(turn_);
  return state_->unusable.has_value();
}

void Gateway::mend() {
  const std::lock_guard turn(turn_);
  State& state = *state_;
  if (!state.unusable) return;
  const auto configured = site();
  state.store.reset();
  try {
    if (state.unusable->is_damage()) {
      // One bad read is no reason to give up a store, but not all damage shows in a check.
      const bool again = state.spared && state.clock.now() - *state.spared < 24h;
      if (!again && passes_check(store::store_file(configured->gateway.state_dir), vfs_)) {
        state.spared = state.clock.now();
        spdlog::warn("{}; it passes a full check, and stays in use", state.unusable->what());
      } else {
        replace_damaged_store(*configured, state.unusable->what(), state.clock.instant(), vfs_);
      }
      state.unusable.emplace(0, "the store is being opened again");
    }
    open();
  } catch (const store::StoreError& error) {
    if (!state.unusable->is_damage()) state.unusable = error;
    report(error);
    throw;
  }
}

void Gateway::run(const std::function<void(Ledger&)>& work) {
  std::unique_lock turn(turn_);
  State& state = *state_;
  if (state.unusable) throw store::StoreError(*state.unusable);
  const int depth = state.depth++;
  const Followed followed(*state.ledger);
  const auto leave = [&] {
    state.depth = depth;
    if (const auto fault = state.store->database.take_fault()) report(*fault);
  };
  bool queued = false;
  try {
    store::Transaction transaction = state.store->transaction();
    if (state.rolled_back) state.ledger->reread();
    state.rolled_back = false;
    state.ledger->now = timekeeper_.look(*state.ledger->site, *state.store);
    work(*state.ledger);
    const std::int64_t sequence = state.store->queue.last_sequence();
    transaction.commit();
    queued = depth == 0 && sequence > state.announced_sequence;
    if (queued) state.announced_sequence = sequence;
  } catch (...) {
    state.rolled_back = true;
    followed.put_back(*state.ledger);
    leave();
    if (state.unusable && !runtime_.polling) refuse_damaged(*state.unusable);
    // The transaction around this one may go on.
    if (depth > 0 && !state.unusable && state.store->database.in_transaction())
      state.ledger->reread();
    throw;
  }
  leave();
  turn.unlock();
  if (queued && runtime_.on_queued) runtime_.on_queued();
}

bool Gateway::advance(std::span<const acquisition::Observation> observations) {
  const std::lock_guard turn(turn_);
  State& state = *state_;
  if (state.health.unwritten()) {
    transact([&](Ledger& ledger) { state.health.write(ledger); });
    state.health.written();
    state.store->events.hold(std::nullopt);
  }
  return state.round.run(observations);
}

void Gateway::reconfigure(std::shared_ptr<const config::Site> site) {
  std::unique_lock turn(turn_);
  keep_unsaved();
  state_->ledger = transact([&](Ledger& before) {
    auto after = adopt(site, before.store);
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
