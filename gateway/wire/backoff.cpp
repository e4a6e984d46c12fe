#include "gateway/wire/backoff.hpp"

#include <algorithm>

namespace metergate::wire {

using namespace std::chrono_literals;

std::uint64_t random_number() {
  std::random_device device;
  return std::uint64_t{device()} << 32 | device();
}

Span Jitter::between(Span least, Span most) {
  return Span(std::uniform_int_distribution<Span::rep>(least.count(), most.count())(engine_));
}

Moment Redial::after_failure(Moment now) {
  // A connection that is dropped at once, as when two gateways share an id, ends no outage.
  const bool had_recovered = up_since_ && now - *up_since_ >= 1min;
  if (had_recovered || !outage_since_) outage_since_ = now;
  up_since_.reset();
  const auto outage = std::chrono::duration_cast<Span>(now - *outage_since_);
  const Span doubling = std::clamp<Span>(outage, 1s, 4s);
  const Span pause = std::clamp<Span>(outage / 20, doubling, 15min);
  return now + jitter_.between(pause / 2, pause);
}

}  // namespace metergate::wire
