#include "drivers/mercury/ring_walk.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace metergate::mercury {
namespace {

constexpr std::size_t kConvincingRun = 144;
constexpr int kLargestShift = 2048;  // slots; a record of the ring's last lap is 4096 or more away

}  // namespace

// At a change of the clocks a stamp may be in either time.
std::optional<Instant> RingWalk::time_of(const Record& record, Instant near) const {
  if (!record.stamp || record.period != start_.period) return std::nullopt;
  const auto by_offset_at = [&](Instant time) {
    return time + (*record.stamp - zone_.local(time));
  };
  const Instant before = by_offset_at(near - 1s);
  const Instant after = by_offset_at(near);
  return std::chrono::abs(before - near) < std::chrono::abs(after - near) ? before : after;
}

Instant RingWalk::slot_of(Instant stamp) const {
  const auto past = stamp.time_since_epoch() % start_.period;
  return past == 0s ? stamp : stamp - past + start_.period;
}

void RingWalk::feed(const Record& record) {
  if (share_slot(record)) return;
  const auto stamp = time_of(record, next_end_);
  const std::chrono::seconds period = start_.period;
  if (stamp && *stamp > next_end_ - period && *stamp < next_end_ + period / 2) {
    accept(record, *stamp);
    return;
  }
  if (stamp && std::chrono::abs(*stamp - next_end_) < kLargestShift * period) {
    if (shifted_++ == 0) first_shifted_ = waiting_.size();
  }
  waiting_.push_back(record);
  next_end_ -= period;
  if (shifted_ >= kConvincingRun) follow_shift();
}

// A loss of supply may close an interval early, and the rest of it then takes a slot of its own.
bool RingWalk::share_slot(const Record& record) {
  if (placed_.empty() || !waiting_.empty()) return false;
  Placed& newer = placed_.back();
  const auto stamp = time_of(record, newer.end);
  if (!stamp || slot_of(*stamp) != newer.end || newer.end != next_end_ + start_.period)
    return false;
  // It may be just as well its own slot's record, stamped a little late.
  const bool fits_own_slot = *stamp < next_end_ + std::chrono::seconds(start_.period) / 2;
  if (fits_own_slot || !(record.incomplete || newer.record.incomplete || newer.stamped_late ||
                         *stamp != newer.end)) {
    return false;
  }
  const Instant end = newer.end;
  if (std::exchange(newer.stamped_late, false)) newer.end += start_.period;
  placed_.push_back({end, record});
  return true;
}

void RingWalk::accept(const Record& record, Instant stamp) {
  // Blank slots with a record on either side: the meter was there, and had no supply.
  Record silent{.incomplete = true};
  for (const Channel channel : kChannels) {
    if (record.counts[channel]) silent.counts[channel] = 0;
  }
  for (std::size_t i = 0; i < waiting_.size(); ++i) {
    const auto slots_later = static_cast<std::int64_t>(waiting_.size() - i);
    if (waiting_[i].blank) placed_.push_back({next_end_ + slots_later * start_.period, silent});
  }
  waiting_.clear();
  shifted_ = 0;
  placed_.push_back({next_end_, record, std::exchange(next_marks_, 0), stamp > next_end_});
  reached_ = next_end_;
  next_end_ -= start_.period;
}

void RingWalk::follow_shift() {
  const std::vector<Record> run(waiting_.begin() + static_cast<std::ptrdiff_t>(*first_shifted_),
                                waiting_.end());
  const Instant expected = next_end_ + std::ssize(run) * start_.period;
  waiting_.clear();
  shifted_ = 0;
  if (!reached_ && !start_.at_newest) astray_ = true;
  if (astray_) return;

  const bool outage =
      run.front().incomplete || (!placed_.empty() && placed_.back().record.incomplete);
  next_end_ = slot_of(*time_of(run.front(), expected));
  if (!outage || next_end_ > expected) {
    next_marks_ = metering::kMarkClockChanged;
    if (!placed_.empty()) placed_.back().marks |= metering::kMarkClockChanged;
  }
  for (const Record& record : run) feed(record);
}

void RingWalk::finish() {
  while (shifted_ >= 2) follow_shift();
}

std::size_t RingWalk::undecided() const {
  return shifted_ > 0 || std::ranges::any_of(waiting_, &Record::blank) ? waiting_.size() : 0;
}

std::vector<metering::Interval> RingWalk::take(HourRange hours) {
  std::map<Instant, metering::Interval> by_start;
  for (const Placed& placed : placed_) {
    const Instant start = placed.end - start_.period;
    if (!hours.contains(hour_of(start))) continue;
    auto& interval =
        by_start.try_emplace(start, metering::Interval{start, start_.period}).first->second;
    interval.marks |= placed.marks;
    if (placed.record.incomplete) interval.marks |= metering::kMarkNoSupply;
    // Two records of one interval both hold energy that was used.
    for (const Channel channel : kChannels) {
      if (const auto counts = placed.record.counts[channel]) {
        interval.energy[channel] =
            interval.energy[channel].value_or(0) + energy_of(*counts, start_.constant);
      }
    }
  }
  std::erase_if(placed_, [&](const Placed& placed) { return placed.end > hours.from; });
  std::vector<metering::Interval> intervals;
  for (const auto& entry : by_start) {
    if (entry.second.energy != Energies()) intervals.push_back(entry.second);
  }
  return intervals;
}

}  // namespace metergate::mercury
