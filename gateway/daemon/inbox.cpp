#include "gateway/daemon/inbox.hpp"

#include <sys/eventfd.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"
#include "gateway/service/round.hpp"

namespace metergate::daemon {

// Nearly all that is stored arrives as an hour begins, and each commit writes some pages anew.
std::chrono::milliseconds gathering_time(link::WallTime now) {
  return now - std::chrono::floor<std::chrono::hours>(now) < 1min ? 2500ms : 400ms;
}

Inbox::Inbox(std::size_t most_waiting)
    : most_waiting_(most_waiting), signal_(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (!signal_) throw Failure("eventfd: {}", last_error());
}

void Inbox::put(acquisition::Observation observation) {
  const std::lock_guard guard(mutex_);
  if (waiting_.size() >= most_waiting_) thin_out();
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

bool Inbox::take_overflow() {
  const std::lock_guard guard(mutex_);
  return std::exchange(overflowed_, false);
}

void Inbox::drop_catch_up_reports() {
  const std::lock_guard guard(mutex_);
  std::erase_if(waiting_,
                [](const auto& one) { return std::holds_alternative<acquisition::CaughtUp>(one); });
}

// While the store is down for long, only the polls around hour boundaries are worth their memory.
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
  waiting_ = std::move(kept);
  if (waiting_.size() > most_waiting_ * 3 / 4) drop_oldest_readings();
}

// The register still gives their total, and a stored profile is read again. A change of state is
// reported only once, so the latest of each kind and subject stays.
void Inbox::drop_oldest_readings() {
  const std::size_t older = waiting_.size() - most_waiting_ / 2;
  std::set<std::pair<std::size_t, std::string>> reported;
  std::vector<acquisition::Observation> kept;
  for (std::size_t i = waiting_.size(); i-- > 0;) {
    acquisition::Observation& one = waiting_[i];
    const bool profile = std::holds_alternative<acquisition::ProfileData>(one);
    const bool reading = profile || std::holds_alternative<acquisition::Poll>(one);
    const bool latest = !reading && reported.emplace(one.index(), service::subject_of(one)).second;
    if (i >= older || latest) {
      kept.push_back(std::move(one));
    } else if (profile) {
      overflowed_ = true;
    }
  }
  std::ranges::reverse(kept);
  waiting_ = std::move(kept);
}

}  // namespace metergate::daemon
