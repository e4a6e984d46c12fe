#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <random>

namespace metergate::wire {

using Moment = std::chrono::steady_clock::time_point;
using Span = std::chrono::milliseconds;

// For identities and seeds.
std::uint64_t random_number();

// Spreads a fleet's retries, so that its gateways do not all come back in the same second.
class Jitter {
 public:
  explicit Jitter(std::uint64_t seed) : engine_(static_cast<std::uint32_t>(seed)) {}

  Span between(Span least, Span most);

 private:
  std::minstd_rand engine_;
};

// When to dial again: soon while an outage is young, since most are short, and ever more seldom
// as it lasts, since each TLS handshake is paid for.
class Redial {
 public:
  explicit Redial(std::uint64_t seed) : jitter_(seed) {}

  void connected(Moment now) { up_since_ = now; }
  Moment after_failure(Moment now);

 private:
  Jitter jitter_;
  std::optional<Moment> up_since_;
  std::optional<Moment> outage_since_;
};

}  // namespace metergate::wire
