#pragma once

#include <chrono>
#include <optional>

#include "gateway/service/ledger.hpp"

namespace metergate::service {

// Remembers a full disk or an I/O error until the store can take an event about it.
class StoreHealth {
 public:
  void note(const store::StoreError& fault, const std::string& gateway,
            const acquisition::Stamp& now);
  const std::optional<metering::Event>& unwritten() const { return unwritten_; }

  // In a transaction of its own, which shows whether the store takes writes again.
  void write(Ledger& ledger) const;
  void written() { unwritten_.reset(); }

  // A disk on the edge fails now and then, and that is one event.
  void clear_if_calm(Ledger& ledger) const;

 private:
  std::optional<metering::Event> unwritten_;
  std::optional<std::chrono::milliseconds> last_fault_;  // uptime
};

}  // namespace metergate::service
