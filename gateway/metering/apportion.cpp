#include "gateway/metering/apportion.hpp"

#include <numeric>

namespace metergate::metering {

std::vector<Wh> apportion(Wh total, std::span<const Wh> weights) {
  const Wh whole = std::accumulate(weights.begin(), weights.end(), Wh{0});
  std::vector<Wh> shares;
  shares.reserve(weights.size());
  Wh running = 0;
  Wh given = 0;
  for (const Wh weight : weights) {
    running += whole == 0 ? 1 : weight;
    const Wh due = mul_div(total, running, whole == 0 ? std::ssize(weights) : whole);
    shares.push_back(due - given);
    given = due;
  }
  return shares;
}

std::vector<Wh> spread_evenly(Wh total, std::size_t count) {
  return apportion(total, std::vector<Wh>(count, 1));
}

}  // namespace metergate::metering
