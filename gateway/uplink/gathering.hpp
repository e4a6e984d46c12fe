#pragma once

#include <cstddef>
#include <optional>

#include "gateway/wire/backoff.hpp"

namespace metergate::uplink {

// Decides how long fresh records wait for company. A message and its receipt cost some 300 bytes
// before the first value, so a message for each point and hour would not fit a metered link.
// Records wait for a lull, 3 s at most. Only a site that trickles for hours on end runs out of its
// allowance of small messages, and then they wait for a minute.
class Gathering {
 public:
  void wake(wire::Moment now);

  // When to look into the outbox.
  wire::Moment due() const;

  // Whether to send the values that were found. If not, `due` moves on.
  bool release(wire::Moment now, std::size_t values);

 private:
  std::optional<wire::Moment> first_wake_;
  wire::Moment last_wake_;
  std::optional<wire::Moment> held_until_;
  wire::Moment paid_until_ = wire::Moment::min();  // each small message moves it ahead
};

}  // namespace metergate::uplink
