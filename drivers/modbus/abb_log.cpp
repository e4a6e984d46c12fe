#include "drivers/modbus/abb_log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace metergate::modbus {
namespace {

using link::Cause;
using meter::ProfilePart;

constexpr int kNextBlock = 0x8700;
constexpr int kSelectLog = 0x8703;
constexpr int kStartTime = 0x8704;
constexpr int kTravel = 0x8707;
constexpr meter::Span kDescription{3, 0x8710, 7};
constexpr meter::Span kBlock{3, 0x8720, 120};
constexpr std::size_t kEntryRegisters = 8;
constexpr int kLogs = 8;

constexpr std::uint16_t kHoldsValue = 0x01;
constexpr std::uint16_t kRestarted = 0x02;
constexpr std::uint16_t kClockTouched = 0x04 | 0x08 | 0x10;
constexpr std::uint16_t kDoubtful = 0x20;

constexpr link::Duration kLongestSearch = 80s;
constexpr auto kWriteDelay = 2h;  // how long an entry is awaited from a meter whose clock is slow

Words time_words(LocalTime time) {
  const std::chrono::year_month_day date(date_of(time));
  const std::chrono::hh_mm_ss clock(time - date_of(time));
  const auto word = [](auto high, auto low) {
    return static_cast<std::uint16_t>(link::octet(high) << 8 | link::octet(low));
  };
  return {
      word(std::max(static_cast<int>(date.year()) - 2000, 0), static_cast<unsigned>(date.month())),
      word(static_cast<unsigned>(date.day()), clock.hours().count()),
      word(clock.minutes().count(), clock.seconds().count())};
}

// Hourly entries are the quickest to read of those that give every hour.
int rank_of(std::chrono::minutes interval) {
  return static_cast<int>(interval <= 60min ? 60 - interval.count() : interval.count());
}

}  // namespace

std::optional<AbbEntry> decode_abb_entry(WordView words) {
  const auto time = decode_clock(meter::ClockFormat::kAbb, words.first(3));
  if (!time) return std::nullopt;
  const std::uint16_t status = words[3];
  AbbEntry entry{*time};
  if (status == 0xFFFF) return entry;
  if ((status & kRestarted) != 0) entry.marks |= metering::kMarkNoSupply;
  if ((status & kClockTouched) != 0) entry.marks |= metering::kMarkClockChanged;
  if ((status & kHoldsValue) != 0 && (status & kDoubtful) == 0) {
    const meter::Field value{.number = {.type = meter::ValueType::kS64}, .energy_scale = 1};
    entry.counts = decode_energy(value, words.subspan(4, 4), {});
  }
  return entry;
}

void AbbLog::reset() {
  surveyed_ = 0;
  logs_.clear();
  window_.reset();
}

link::Result<ProfilePart> AbbLog::step(HourRange wanted, const TimeZone& zone) {
  if (surveyed_ < kLogs) return survey();
  if (window_ && (window_->hours.to != wanted.to || window_->hours.from < wanted.from))
    window_.reset();
  if (!window_) {
    // A search keeps every other meter waiting, so slow ones are made rare.
    const std::chrono::days length(slowest_search_ > 2s ? 56 : 7);
    window_ = Window{.hours = {std::max<Hour>(wanted.from, wanted.to - length), wanted.to}};
  }
  if (!window_->positioned) {
    if (const auto fault = seek(zone)) return fail(*fault);
    return ProfilePart();
  }
  const auto more = read_block(zone);
  if (!more) return fail(more.fault());
  if (*more) {
    // If its reply is lost the meter may or may not have moved on; only a new search can tell.
    const auto fault = client_.write(kNextBlock, {1}, "next block of the profile", {.once = true});
    if (fault && fault->cause == Cause::kRefused) return fail(*fault);
    if (fault && window_->idle_blocks > 0) return fail(*fault);
    window_->positioned = !fault;
    return ProfilePart{.advanced = window_->idle_blocks == 0};
  }
  Window& window = *window_;
  window.positioned = false;
  if (!window.last || *window.last > window.hours.from) {
    // A meter that restarts forgets the search, which looks like the end of the log. Ask again.
    const bool confirmed = window.ended_at == window.last.value_or(kEndOfTime);
    window.ended_at = window.last.value_or(kEndOfTime);
    if (!confirmed) return ProfilePart();
    if (window.log == 0) window.exhausted = true;
  }
  window.last.reset();
  window.kept.reset();
  window.ended_at.reset();
  window.idle_blocks = 0;
  return ++window.log == logs_.size() ? close_window(wanted) : ProfilePart();
}

link::Result<ProfilePart> AbbLog::fail(const link::Fault& fault) {
  if (window_) window_->positioned = false;
  if (fault.cause != Cause::kRefused) return fault;
  reset();
  return ProfilePart{.unusable = fmt::format("{} when asked for its load profile, which only the "
                                             "top versions of this model have",
                                             fault.detail)};
}

link::Result<ProfilePart> AbbLog::survey() {
  const int number = surveyed_ + 1;
  auto fault = client_.write(kSelectLog, {static_cast<std::uint16_t>(number)},
                             "select a profile channel", {.once = true});
  if (!fault) {
    const auto description = client_.read(kDescription, "what the profile channel holds");
    if (description) adopt(number, *description);
    if (!description) fault = description.fault();
  }
  if (fault && fault->cause != Cause::kRefused) return *fault;
  if (fault && number == 1) return fail(*fault);
  if (++surveyed_ < kLogs) return ProfilePart{.advanced = true};

  std::ranges::sort(logs_, {}, &Log::channel);
  if (!logs_.empty() && logs_.front().channel == Channel::kActiveImport) return ProfilePart();
  reset();
  return ProfilePart{.unusable = "no channel of its load profile logs active import"};
}

void AbbLog::adopt(int number, const Words& description) {
  const int quantity = description[1] >> 8;
  const bool is_register = description[0] == 0x0100 && (description[1] & 0xFF) == 8 &&
                           description[2] == 0x00FF;  // OBIS 1.0.q.8.0.255
  const auto power_of_ten = static_cast<std::int16_t>(description[3]);
  const std::chrono::minutes interval(description[5]);
  if (!is_register || quantity < 1 || quantity > 4 || std::abs(power_of_ten) > 6 ||
      description[4] != 0 || interval < 1min || interval > 24h) {
    return;
  }
  Log log{number, static_cast<Channel>(quantity - 1), 1, interval};
  for (int i = 0; i < power_of_ten + 6; ++i) log.scale *= 10;
  const auto rival = std::ranges::find(logs_, log.channel, &Log::channel);
  if (rival == logs_.end()) {
    logs_.push_back(log);
  } else if (rank_of(log.interval) < rank_of(rival->interval)) {
    *rival = log;
  }
}

std::optional<link::Fault> AbbLog::seek(const TimeZone& zone) {
  Instant start = window_->last.value_or(window_->hours.to);
  while (zone.instants(zone.local(start)).size() > 1)
    start += 1h;  // the meter's search is by local time

  const auto number = static_cast<std::uint16_t>(logs_[window_->log].number);
  if (auto fault = client_.write(kSelectLog, {number}, "select a profile channel", {.once = true}))
    return fault;
  const link::Clock& clock = client_.line().clock();
  const link::Uptime began = clock.now();
  const Client::WriteOptions search{.hold = std::max(search_timeout_, client_.peer().timeout),
                                    .once = true};
  auto fault = client_.write(kStartTime, time_words(zone.local(start)),
                             "search the profile by time", search);
  if (!fault) fault = client_.write(kTravel, {0}, "read the profile backwards", search);
  if (fault && fault->cause == Cause::kTimeout) {
    search_timeout_ = std::min(2 * search_timeout_, kLongestSearch);
  }
  if (!fault) slowest_search_ = std::max(slowest_search_, clock.now() - began);
  window_->positioned = !fault;
  return fault;
}

// True if this log has more for the window.
link::Result<bool> AbbLog::read_block(const TimeZone& zone) {
  const auto block = client_.read(kBlock, "15 entries of the profile");
  if (!block) return block.fault();
  bool any_entry = false;
  bool moved_on = false;
  for (std::size_t at = 0; at < block->size(); at += kEntryRegisters) {
    const auto entry = decode_abb_entry(WordView(*block).subspan(at, kEntryRegisters));
    if (!entry) continue;
    any_entry = true;
    moved_on = take(*entry, zone) || moved_on;
    if (window_->last && *window_->last <= window_->hours.from) return false;
  }
  // Stamps repeat after the clock was set back, but not for ever.
  window_->idle_blocks = moved_on ? 0 : window_->idle_blocks + 1;
  return any_entry && window_->idle_blocks < 8;
}

// False for an entry that is no older than the one before it.
bool AbbLog::take(const AbbEntry& entry, const TimeZone& zone) {
  Window& window = *window_;
  const Log& log = logs_[window.log];
  auto instants = zone.instants(entry.time);
  std::erase_if(instants, [&](Instant time) { return window.last && time >= *window.last; });
  if (instants.empty()) return false;
  const Instant time = std::ranges::max(instants);
  const bool follows_on = window.last && *window.last - time == log.interval;
  window.last = time;
  if (window.log == 0 && !window.newest) window.newest = time;
  if (time > window.hours.to) return true;

  const bool usable =
      entry.counts && *entry.counts < std::numeric_limits<MicroWh>::max() / log.scale;
  const bool within_kept_hour = window.kept && *window.kept == hour_from(time) && follows_on;
  if (within_kept_hour) {
    window.readings[*window.kept].marks |= entry.marks;  // the hour's own snapshot says enough
  } else if (usable) {
    metering::RegisterReading& reading = window.readings[time];
    reading.time = time;
    reading.energy[log.channel] = *entry.counts * log.scale;
    reading.marks |= entry.marks;
    window.kept = time;
  }
  return true;
}

ProfilePart AbbLog::close_window(HourRange wanted) {
  const Window window = *std::exchange(window_, std::nullopt);
  ProfilePart part{.tried_from = window.exhausted ? wanted.from : window.hours.from};
  for (const auto& entry : window.readings) part.readings.push_back(entry.second);
  if (!window.newest) return part;
  const Hour overdue = hour_of(client_.line().clock().instant() - kWriteDelay);
  const Hour written = std::max(hour_of(*window.newest), overdue);
  if (written < window.hours.to && logs_.front().interval <= 1h) part.written_until = written;
  return part;
}

}  // namespace metergate::modbus
