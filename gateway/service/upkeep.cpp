#include "gateway/service/upkeep.hpp"

#include "gateway/service/pruning.hpp"
#include "gateway/service/recovery.hpp"
#include "gateway/store/copies.hpp"
#include "gateway/store/state_folder.hpp"

namespace metergate::service {
namespace {

// What people enter cannot be read back from a meter, so it does not wait for the period.
constexpr auto kBackupAfterEntry = 1h;
constexpr auto kBackupRetry = 6h;

}  // namespace

void Upkeep::run(const std::stop_token& stop) {
  if (gateway_.transact([&](Ledger& ledger) { return backup_due(ledger); })) back_up(stop);
  if (!checked_) check_store(stop);
  while (!stop.stop_requested() && gateway_.transact(prune_step)) {
  }
}

bool Upkeep::backup_due(Ledger& ledger) const {
  const config::Gateway& settings = ledger.site->gateway;
  if (settings.backup_period == 0h) {
    ledger.alerts.clear(ledger.now.time, "backup-failed", settings.id);
    return false;
  }
  if (backup_failed_ && ledger.now.stamp.uptime - *backup_failed_ < kBackupRetry) return false;
  const auto made = ledger.store.fact<Instant>(kBackupMadeFact);
  if (!made || store::StateFolder(settings.state_dir).backups().empty()) return true;
  const auto age = std::chrono::abs(ledger.now.time - *made);
  const auto entries = ledger.store.journal.latest(1);
  const bool entered = !entries.empty() && entries.front().time >= *made;
  return age >= settings.backup_period || (entered && age >= kBackupAfterEntry);
}

void Upkeep::back_up(const std::stop_token& stop) {
  const auto site = gateway_.site();
  const Now begun = gateway_.transact([](Ledger& ledger) {
    ledger.store.set_fact(kBackupBegunFact, ledger.now.time);
    return ledger.now;
  });
  std::string failure;
  try {
    store::StateFolder(site->gateway.state_dir, gateway_.vfs()).back_up(stop);
    checked_ = true;
  } catch (const std::exception& error) {
    if (stop.stop_requested()) return;
    failure = error.what();
    backup_failed_ = begun.stamp.uptime;
    check_store(stop);  // the copy of a damaged store fails too
  }
  gateway_.transact([&](Ledger& ledger) {
    if (failure.empty()) {
      ledger.store.set_fact(kBackupMadeFact, begun.time);
      ledger.alerts.clear(ledger.now.time, "backup-failed", site->gateway.id);
    } else {
      ledger.alerts.raise(ledger.now.time, Severity::kWarning, "backup-failed", site->gateway.id,
                          failure + ". The last backup stays, and another try follows in 6 hours");
    }
  });
}

void Upkeep::check_store(const std::stop_token& stop) {
  checked_ = true;
  try {
    store::check_sound(store::store_file(gateway_.site()->gateway.state_dir), gateway_.vfs(), stop);
  } catch (const store::StoreError& error) {
    gateway_.report(error);
  }
}

}  // namespace metergate::service
