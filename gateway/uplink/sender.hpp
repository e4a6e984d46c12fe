#pragma once

#include <cstdint>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "gateway/metering/outbox.hpp"
#include "gateway/uplink/gathering.hpp"
#include "gateway/uplink/window.hpp"

namespace metergate::uplink {

// The gateway's half of the protocol, with no socket, thread or clock of its own.
class Sender {
 public:
  // The seed must differ from one run to the next.
  Sender(metering::Outbox& outbox, std::string zone_name, std::uint64_t seed);

  void connected();
  void disconnected();
  void wake(Moment now) { gathering_.wake(now); }
  void receiver_ready(Moment now);
  void receive(const pb::Down& message, Moment now);

  // Does what is due, and returns the payloads to publish. Only this touches the outbox.
  std::vector<std::string> poll(Moment now);
  Moment next_poll() const;

  std::uint64_t receipts() const { return receipts_; }
  std::string problem() const;  // empty when all is well

 private:
  enum class State : std::uint8_t { kOffline, kGreeting, kSending };

  void begin_run();
  void forget_progress();
  bool same_incarnation();
  void greet(Moment now);
  void welcome(const pb::Welcome& welcome);
  void send(Moment now);
  void settle();
  void fill(Moment now);
  bool add_batch(const std::vector<metering::Outgoing>& records);

  metering::Outbox& outbox_;
  std::string zone_name_;
  std::mt19937_64 random_;
  Retry retry_;
  Window window_;
  Settled settled_;
  Gathering gathering_;
  std::vector<std::string> payloads_;

  State state_ = State::kOffline;
  std::optional<metering::Incarnation> incarnation_;
  std::uint64_t run_ = 0;
  std::optional<std::int64_t> session_;
  std::uint32_t batches_ = 0;
  std::int64_t last_taken_ = 0;  // the last sequence that went into the window
  bool draining_ = false;        // the outbox may hold more, and it has waited already
  Moment next_look_;             // in case a wake was missed
  std::uint64_t receipts_ = 0;
  std::string store_error_;
  Moment store_retry_;
};

}  // namespace metergate::uplink
