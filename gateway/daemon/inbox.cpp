#include "gateway/daemon/inbox.hpp"

#include <sys/eventfd.h>

#include <map>
#include <utility>

#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"

namespace metergate::daemon {
namespace {

constexpr std::size_t kMostWaiting = 20'000;

}  // namespace

Inbox::Inbox() : signal_(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (!signal_) throw Failure("eventfd: {}", last_error());
}

void Inbox::put(acquisition::Observation observation) {
  const std::lock_guard guard(mutex_);
  if (waiting_.size() >= kMostWaiting) thin_out();
  waiting_.push_back(std::move(observation));
  ::eventfd_write(signal_.get(), 1);
}

std::vector<acquisition::Observation> Inbox::take() {
  const std::lock_guard guard(mutex_);
  eventfd_t count = 0;
  ::eventfd_read(signal_.get(), &count);
  return std::exchange(waiting_, {});
}

void Inbox::put_back(std::vector<acquisition::Observation> observations) {
  const std::lock_guard guard(mutex_);
  std::ranges::move(waiting_, std::back_inserter(observations));
  waiting_ = std::move(observations);
}

// While the store is down for long, only the polls around hour boundaries are worth their memory.
// Past that the oldest go: the register still gives their total, and a stored profile its hours.
void Inbox::thin_out() {
  std::vector<bool> keep(waiting_.size(), true);
  std::map<std::string, std::size_t> previous;
  for (std::size_t i = 0; i < waiting_.size(); ++i) {
    const auto* poll = std::get_if<acquisition::Poll>(&waiting_[i]);
    if (poll == nullptr) continue;
    const auto [last, first] = previous.try_emplace(poll->meter, i);
    const auto& before = std::get<acquisition::Poll>(waiting_[last->second]);
    keep[i] = first || hour_of(before.time.instant()) != hour_of(poll->time.instant());
    if (keep[i]) keep[last->second] = true;
    last->second = i;
  }
  for (const auto& [meter, last] : previous) keep[last] = true;
  std::vector<acquisition::Observation> kept;
  for (std::size_t i = 0; i < waiting_.size(); ++i) {
    if (keep[i]) kept.push_back(std::move(waiting_[i]));
  }
  if (kept.size() > kMostWaiting * 3 / 4) kept.erase(kept.begin(), kept.begin() + kMostWaiting / 4);
  waiting_ = std::move(kept);
}

}  // namespace metergate::daemon
