#include "drivers/mercury/clock_log.hpp"

namespace metergate::mercury {
namespace {

constexpr std::uint8_t kLogSlots = 10;
constexpr std::size_t kMostTimes = 400;  // a correction a day, for the depth of the profile

}  // namespace

void ClockLog::refresh() {
  constexpr std::string_view kPurpose = "read the log of clock changes";
  const auto newest = newest_.use([&] { return session_.ask({{0x04, 0x02, 0xFF}, 13, kPurpose}); });
  if (!newest || *newest == newest_seen_) return;
  newest_seen_ = *newest;
  if (!decode_log_time(*newest)) return;  // the log is empty
  add(*newest);
  for (std::uint8_t slot = 0; slot < kLogSlots; ++slot) {
    const auto entry =
        by_slot_.use([&] { return session_.ask({{0x04, 0x02, slot}, 12, kPurpose}); });
    if (!entry) return;
    add(*entry);
  }
}

void ClockLog::add(ByteView entry) {
  const auto before = decode_log_time(entry.first(6));
  const auto after = decode_log_time(entry.subspan(6, 6));
  if (before && after) add(*before, *after);
}

void ClockLog::add(LocalTime before, LocalTime after) {
  times_.insert({before, after});
  while (times_.size() > kMostTimes) times_.erase(times_.begin());
}

void ClockLog::mark(metering::Interval& interval, const TimeZone& zone) const {
  const LocalTime start = zone.local(interval.start);
  const auto change = times_.lower_bound(start);
  if (change != times_.end() && *change < start + interval.length) {
    interval.marks |= metering::kMarkClockChanged;
  }
}

void ClockLog::recheck() {
  newest_.recheck();
  by_slot_.recheck();
}

}  // namespace metergate::mercury
