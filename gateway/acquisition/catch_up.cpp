#include "gateway/acquisition/catch_up.hpp"

#include <algorithm>

namespace metergate::acquisition {
namespace {

constexpr auto kRecordDelay = 10s;  // past the hour, for the meter to write its record
constexpr int kMostFailures = 8;    // in a row, from a meter that answers its polls

}  // namespace

void CatchUp::set_history(const History& history) {
  since_ = history.since;
  tried_ = {};
  for (const HourRange& range : history.tried) tried_.add(range);
  rested_at_.reset();
  reported_.reset();
}

void CatchUp::read_again(HourRange range) {
  again_.add(range.within({kFirstHour, horizon()}));
  start_afresh();
}

void CatchUp::start_afresh() {
  rested_at_.reset();
  written_until_.reset();
  not_before_ = {};
  failures_ = 0;
}

Hour CatchUp::horizon() const { return hour_of(bus_.clock.instant() - kRecordDelay); }

HourSet CatchUp::missing(Hour until) const {
  HourSet hours;
  if (since_) hours.add({*since_, until});
  hours.remove(tried_);
  for (const HourRange& range : again_.ranges()) hours.add(range.within({kFirstHour, until}));
  return hours;
}

link::Uptime CatchUp::due() const {
  if (!enabled_ || !bus_.time_trusted || (!since_ && again_.empty())) return link::kNever;
  if (rested_at_ != horizon()) return not_before_;
  const link::Uptime next_hour =
      bus_.clock.now() + (*rested_at_ + 1h + kRecordDelay - bus_.clock.wall());
  return std::max(not_before_, written_until_ ? std::min(next_hour, ask_again_at_) : next_hour);
}

std::optional<link::Fault> CatchUp::step(const std::optional<std::string>& serial) {
  // Older hours are finished first, so that asking again does not break off a long read.
  if (rested_at_ && bus_.clock.now() >= ask_again_at_) written_until_.reset();
  const Hour now = horizon();
  const HourSet left = missing(std::min(now, written_until_.value_or(now)));
  rested_at_.reset();
  if (left.empty()) {
    rested_at_ = now;
    if (!written_until_) write_wait_ = {};
    report_progress();
    return std::nullopt;
  }
  const HourRange wanted = left.ranges().back();
  auto part = driver_.read_profile(wanted, bus_.zone);
  if (!part) {
    back_off(part.fault());
    return part.fault();
  }
  absorb(std::move(*part), wanted, serial);
  return std::nullopt;
}

void CatchUp::absorb(meter::ProfilePart part, HourRange wanted,
                     const std::optional<std::string>& serial) {
  if (part.written_until) {
    written_until_ = part.written_until;
    write_wait_ = std::clamp<link::Duration>(2 * write_wait_, 15s, 10min);
    ask_again_at_ = bus_.clock.now() + write_wait_;
  }
  HourRange tried{part.tried_from.value_or(wanted.to),
                  std::min(wanted.to, part.written_until.value_or(wanted.to))};
  if (tried.empty()) tried = {};
  if (part.advanced || part.tried_from) failures_ = 0;
  if (part.tried_from) {
    unusable_wait_ = {};
    problem_.clear();
  }
  tried_.add(tried);
  again_.remove(tried);
  if (!tried.empty() || !part.intervals.empty() || !part.readings.empty()) {
    bus_.sink(
        ProfileData{meter_, serial, std::move(part.intervals), std::move(part.readings), tried});
  }
  if (!part.unusable.empty()) give_up(std::move(part.unusable));
}

void CatchUp::back_off(const link::Fault& fault) {
  if (fault.cause == link::Cause::kStopped) return;
  problem_ = fault.detail;
  if (++failures_ >= (unusable_wait_ == 0s ? kMostFailures : kMostFailures / 2)) {
    give_up("the load profile cannot be read: " + fault.detail);
  } else {
    not_before_ = bus_.clock.now() + 250ms * (1 << failures_);
  }
}

void CatchUp::give_up(std::string reason) {
  if (unusable_wait_ == 0s) bus_.sink(NoProfile{meter_, reason});
  problem_ = std::move(reason);
  reported_.reset();
  again_ = {};
  failures_ = 0;
  unusable_wait_ = std::clamp<link::Duration>(2 * unusable_wait_, 1h, 24h);
  not_before_ = bus_.clock.now() + unusable_wait_;
}

void CatchUp::report_progress() {
  if (!since_ || unusable_wait_ != 0s) return;
  const HourSet left = missing(horizon());
  const Hour until = left.empty() ? horizon() : left.ranges().front().from;
  if (std::exchange(reported_, until) != until) bus_.sink(CaughtUp{meter_, until});
}

CatchUpStatus CatchUp::status(bool online) const {
  if (!enabled_ || (!since_ && again_.empty())) return {};
  if (unusable_wait_ != 0s) return {.state = CatchUpState::kNoProfile, .problem = problem_};
  if (!bus_.time_trusted) {
    return {.state = CatchUpState::kWaiting, .problem = "the gateway's time is not trusted yet"};
  }
  const Hour now = horizon();
  CatchUpStatus status{CatchUpState::kReading,
                       rested_at_ == now && !written_until_ ? 0 : missing(now).size(), reported_,
                       problem_};
  if (status.hours_left == 0) {
    status.state = CatchUpState::kCaughtUp;
  } else if (!online) {
    status.state = CatchUpState::kWaiting;
  } else if (rested_at_ && written_until_) {
    status.state = CatchUpState::kWaiting;
    status.problem = "the meter has not written its newest records yet; its clock may be slow";
  }
  return status;
}

}  // namespace metergate::acquisition
