#include "gateway/web/attempts.hpp"

#include <algorithm>
#include <array>

namespace metergate::web {
namespace {

constexpr std::size_t kMostCounts = 3000;

struct AttemptLimit {
  std::pair<std::string, std::string> key;
  int failures;
};

std::array<AttemptLimit, 3> limits_for(const std::string& name, const std::string& peer) {
  return {{{{name, peer}, 5}, {{"", peer}, 20}, {{name, ""}, 50}}};
}

}  // namespace

bool Attempts::allows(const std::string& name, const std::string& peer, Time now) {
  std::erase_if(counts_, [&](const auto& entry) { return now - entry.second.last >= kPause; });
  return counts_.size() < kMostCounts && std::ranges::all_of(
                                             limits_for(name, peer),
                                             [&](const AttemptLimit& limit) {
                                               const auto found = counts_.find(limit.key);
                                               return found == counts_.end() ||
                                                      found->second.failures < limit.failures;
                                             });
}

void Attempts::failed(const std::string& name, const std::string& peer, Time now) {
  for (const AttemptLimit& limit : limits_for(name, peer)) {
    Count& count = counts_[limit.key];
    count = {count.failures + 1, now};
  }
}

void Attempts::succeeded(const std::string& name, const std::string& peer) {
  counts_.erase({name, peer});
}

}  // namespace metergate::web
