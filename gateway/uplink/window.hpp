#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "gateway/wire/backoff.hpp"
#include "proto/uplink.pb.h"

namespace metergate::uplink {

using wire::Moment;
using wire::Span;

// The wait for an answer: under 5 s at first, then doubling, with jitter.
class Retry {
 public:
  explicit Retry(std::uint64_t seed) : jitter_(seed) {}

  void start(Moment now);
  void back_off(Moment now);
  void hasten(Moment now);  // a receiver has just appeared
  void stop();

  bool running() const { return due_ != Moment::max(); }
  Moment due() const { return due_; }
  int misses() const { return misses_; }

 private:
  wire::Jitter jitter_;
  Moment due_ = Moment::max();
  int misses_ = 0;
};

// Records whose fate is known, to be taken off the queue.
struct Settled {
  struct Refused {
    std::int64_t sequence;
    std::string reason;
  };
  std::vector<std::int64_t> committed;
  std::vector<Refused> refused;
};

// The batches of one session that are on their way.
class Window {
 public:
  static constexpr std::size_t kMostBatches = 8;

  bool has_room() const { return batches_.size() < kMostBatches; }
  bool awaits_receipt() const;

  // `upload` holds the records that are `sent`. Those in `unfit` only keep their place in the
  // order.
  void add(pb::Upload upload, std::vector<std::int64_t> sent, std::vector<Settled::Refused> unfit);

  void resend_oldest();  // a probe: a slow or dead link must not be sent the whole window again
  void resend_all();

  // False if it answers nothing that is awaited.
  bool receive(const pb::Receipt& receipt);

  std::vector<std::string> take_payloads();

  // Only from the head of the queue. Were a later record dropped while an earlier one stayed, the
  // earlier would be sent alone in the next session, and would count as the later of the two.
  void take_settled(Settled& settled);

 private:
  struct Batch {
    pb::Up message;
    Settled fate;
    bool answered = false;
    bool due = true;
    std::uint64_t sent_turn = 0;  // 0: never sent
  };

  std::deque<Batch> batches_;
  std::uint64_t turns_ = 0;
};

}  // namespace metergate::uplink
