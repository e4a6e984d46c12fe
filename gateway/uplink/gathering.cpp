#include "gateway/uplink/gathering.hpp"

#include <algorithm>

namespace metergate::uplink {
namespace {

using namespace std::chrono_literals;

constexpr auto kLull = 700ms;
constexpr auto kLongestWait = 3s;
constexpr auto kThriftyWait = 1min;
constexpr std::size_t kWorthAMessage = 100;  // values
constexpr auto kSmallMessageEvery = 20min;
constexpr int kSmallMessagesInHand = 200;

}  // namespace

void Gathering::wake(wire::Moment now) {
  if (!first_wake_) first_wake_ = now;
  last_wake_ = now;
}

wire::Moment Gathering::due() const {
  const auto held = held_until_.value_or(wire::Moment::max());
  if (!first_wake_) return held;
  return std::min({held, last_wake_ + kLull, *first_wake_ + kLongestWait});
}

bool Gathering::release(wire::Moment now, std::size_t values) {
  first_wake_.reset();
  if (values > 0 && values < kWorthAMessage) {
    const auto paid = std::max(paid_until_, now) + kSmallMessageEvery;
    if (paid <= now + kSmallMessagesInHand * kSmallMessageEvery) {
      paid_until_ = paid;
    } else {
      if (!held_until_) held_until_ = now + kThriftyWait;
      if (now < *held_until_) return false;
    }
  }
  held_until_.reset();
  return true;
}

}  // namespace metergate::uplink
