#pragma once

#include <functional>
#include <optional>
#include <set>
#include <span>
#include <string>

#include "gateway/service/gateway.hpp"
#include "gateway/service/store_health.hpp"

namespace metergate::service {

// The name of the meter or the bus.
const std::string& subject_of(const acquisition::Observation& observation);

// The steps of the daemon's round. Should one fail for a reason of its own, the round is run again
// with each step in a savepoint, so that the others are not held up by it.
class Round {
 public:
  Round(Gateway& gateway, Timekeeper& timekeeper, const StoreHealth& health)
      : gateway_(gateway), timekeeper_(timekeeper), health_(health) {}

  // Call it in the gateway's turn. Returns whether the time is trusted.
  bool run(std::span<const acquisition::Observation> observations);

 private:
  bool attempt(std::span<const acquisition::Observation> observations, bool apart);
  void begin_hour(Ledger& ledger);
  void publish_points(Ledger& ledger);
  // Returns false if the work failed, and has been undone and reported.
  bool step(Ledger& ledger, const std::string& subject, const char* what,
            const std::function<void()>& work);

  Gateway& gateway_;
  Timekeeper& timekeeper_;
  const StoreHealth& health_;
  bool apart_ = false;
  bool undone_ = false;  // the last attempt
  std::optional<Hour> hour_;
  std::optional<Hour> expiries_watched_;
  std::set<std::string> failed_;   // subjects, in this hour
  std::set<std::string> resting_;  // points that are not tried again in this hour
};

}  // namespace metergate::service
