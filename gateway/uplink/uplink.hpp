#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "gateway/base/time.hpp"
#include "gateway/metering/outbox.hpp"
#include "gateway/uplink/command.hpp"
#include "gateway/uplink/settings.hpp"

namespace metergate::uplink {

struct Status {
  bool connected = false;  // to the broker
  std::string last_error;  // what is wrong now, with the likely mend; empty when all is well
  std::optional<Instant> last_acknowledged;
  std::optional<Instant> certificate_expires;
  std::uint64_t bytes_sent = 0;  // since the start, with TLS and TCP/IP
  std::uint64_t bytes_received = 0;
};

// Drains the outbox to the centre on a thread of its own, from construction to destruction.
// A broker that is down or refuses us is a status, never an exception.
class Uplink {
 public:
  // The outbox must outlive it.
  Uplink(Settings settings, std::string gateway_id, const TimeZone& zone, metering::Outbox& outbox,
         CommandHandler on_command);
  Uplink(const Uplink&) = delete;
  Uplink& operator=(const Uplink&) = delete;
  // Waits only for a call to the outbox or the handler that is under way.
  ~Uplink();

  // From any thread, and neither blocks.
  void wake();  // the outbox has new records
  Status status() const;

 private:
  class Worker;
  std::unique_ptr<Worker> worker_;
};

}  // namespace metergate::uplink
