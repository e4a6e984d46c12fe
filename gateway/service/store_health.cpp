#include "gateway/service/store_health.hpp"

#include <spdlog/spdlog.h>

namespace metergate::service {
namespace {

constexpr const char* kDiskFull = "disk-full";
constexpr const char* kStoreIoError = "store-io-error";
constexpr auto kCalm = 1min;

}  // namespace

void StoreHealth::note(const store::StoreError& fault, const std::string& gateway,
                       const acquisition::Stamp& now) {
  last_fault_ = now.uptime;
  if (unwritten_) return;
  const bool full = fault.is_disk_full();
  unwritten_ = metering::Event{
      0,
      now.instant(),
      full ? kDiskFull : kStoreIoError,
      gateway,
      Severity::kFault,
      fmt::format("{}. Readings wait in memory until the store works again; {}", fault.what(),
                  full ? "free some space, and do not restart meanwhile"
                       : "check the free space, the medium and the kernel's log")};
  spdlog::error("{} {}: {}", unwritten_->kind, gateway, unwritten_->detail);
}

void StoreHealth::write(Ledger& ledger) const {
  ledger.store.events.open(*unwritten_);
  ledger.alerts.reread();
}

void StoreHealth::clear_if_calm(Ledger& ledger) const {
  if (unwritten_ || (last_fault_ && ledger.now.stamp.uptime - *last_fault_ < kCalm)) return;
  for (const char* kind : {kDiskFull, kStoreIoError}) {
    ledger.alerts.clear(ledger.now.time, kind, ledger.site->gateway.id);
  }
}

}  // namespace metergate::service
