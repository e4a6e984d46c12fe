#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "gateway/service/gateway.hpp"

namespace metergate::service {

// What the daemon does by itself when a day or a month has ended.
class SettlementChores {
 public:
  // Cheap while nothing is due. It sees to a few months and one day at a time, so that catching up
  // never holds the store for long. Only a failure of the store is thrown; others become events.
  void run(Gateway& gateway);

 private:
  void look_for_changes(Ledger& ledger);
  void settle_next_month(Gateway& gateway);
  void export_next_day(Gateway& gateway);

  std::shared_ptr<const config::Site> site_;
  std::int64_t journal_entry_ = 0;
  std::optional<Month> next_month_;
  Now now_;
  // After a failure, or while meters are awaited, the next try waits until then.
  Instant settle_after_;
  Instant export_after_;
};

}  // namespace metergate::service
