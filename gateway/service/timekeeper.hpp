#pragma once

#include <optional>
#include <string>

#include "gateway/service/clock.hpp"
#include "gateway/service/ledger.hpp"

namespace metergate::service {

// Decides whether the gateway's time can be billed under, and notices when it steps.
class Timekeeper {
 public:
  explicit Timekeeper(const Clock& clock) : clock_(clock), boot_(clock.boot_id()) {}

  const std::string& boot() const { return boot_; }
  Now look(const config::Site& site, store::Store& store);
  // Why the time was not trusted at the last look, and what to do. Empty if it was.
  const std::string& doubt() const { return doubt_; }

  // For the daemon: turns steps and doubts into events, and dates the polls that were waiting.
  void report(Ledger& ledger);
  // The transaction of the last report failed.
  void forget_report() { reported_.reset(); }

 private:
  const Clock& clock_;
  std::string boot_;
  std::string doubt_;
  bool synchronised_ = false;
  std::optional<Now> reported_;
};

// The present time is right, and whatever was dated later came from a clock that ran ahead.
void accept_clock(Ledger& ledger);

}  // namespace metergate::service
