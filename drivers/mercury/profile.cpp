#include "drivers/mercury/profile.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace metergate::mercury {
namespace {

using link::Cause;
using link::Fault;
using link::Result;
using meter::ProfilePart;

constexpr int kSlotBytes = 16;
constexpr int kBankSlots = 4096;  // 64 KiB; the seventeenth address bit chooses the bank
constexpr int kLongestBatch = 17;
constexpr int kLookBeyond = 336;  // slots past the wanted range, to learn what blank ones mean
constexpr int kDayStartsPerStep = 4;
constexpr auto kPatience = 2h;  // with a meter whose newest record is older than it should be

std::string stamp_text(ByteView record) {
  if (!decode_record(record).stamp) return "no stamp";
  return fmt::format("20{:02X}-{:02X}-{:02X} {:02X}:{:02X}", record[5], record[4], record[3],
                     record[1], record[2]);
}

}  // namespace

Command records_command(int slot, int count) {
  const int address = slot * kSlotBytes;
  const std::size_t size = kRecordSize * static_cast<std::size_t>(count);
  return {.bytes = {0x06, link::octet(slot < kBankSlots ? 0x03 : 0x83), link::octet(address >> 8),
                    link::octet(address), link::octet(size)},
          .reply_size = size,
          .purpose = "read profile records",
          .explain = [](ByteView data) {
            return fmt::format("{} records, from {} to {}", data.size() / kRecordSize,
                               stamp_text(data.first(kRecordSize)),
                               stamp_text(data.last(kRecordSize)));
          }};
}

void Profile::reset() {
  variant_.reset();
  pointing_.reset();
  behind_since_.reset();
  walk_.reset();
  held_.reset();
}

Result<ProfilePart> Profile::step(HourRange wanted, const TimeZone& zone) {
  if (wanted.to != wanted_to_) {
    walk_.reset();
    held_.reset();
  }
  wanted_to_ = wanted.to;
  if (held_) return add_day_starts(zone);
  return walk_ ? advance(wanted, zone) : begin(wanted, zone);
}

// A meter with no profile may still have the registers at the start of days and months.
Result<ProfilePart> Profile::fail(const Fault& fault, HourRange wanted, const TimeZone& zone) {
  if (fault.cause != Cause::kRefused) return fault;
  walk_.reset();
  held_ = ProfilePart{.unusable = fault.detail};
  days_ = registers_.kept_days(wanted, zone, false);
  return ProfilePart();
}

Result<ProfilePart> Profile::begin(HourRange wanted, const TimeZone& zone) {
  const auto explain = [](ByteView data) {
    return fmt::format("pointer 0x{:04X}, {}", link::high_first(data, 0),
                       stamp_text(data.subspan(2)));
  };
  const auto refuse = [&](std::string why) {
    return fail({Cause::kRefused, std::move(why)}, wanted, zone);
  };
  const auto reply = session_.ask({{0x08, 0x13}, 9, "find the newest profile record", explain});
  if (reply.failed_by(Cause::kRefused)) return refuse("the meter keeps no load profile");
  if (!reply) return reply.fault();

  const Record newest = decode_record(ByteView(*reply).subspan(2));
  if (!newest.stamp) return refuse("the load profile has no records");
  // An hour that the clocks skipped can only be the end of the interval before it.
  const Instant now = session_.clock().instant();
  auto stamp = meter::instant_near(*newest.stamp, now - newest.period / 2, zone);
  if (!stamp) stamp = now + (*newest.stamp - zone.local(now - 24h) - 24h);
  const auto offset = zone.local(*stamp).time_since_epoch() - stamp->time_since_epoch();
  if (newest.period < 1min || 60min % newest.period != 0min || offset % newest.period != 0s) {
    return refuse(fmt::format("the load profile's intervals of {} minutes do not make whole hours",
                              newest.period.count()));
  }
  // An off-grid stamp just past a boundary is taken as late; otherwise as early.
  const auto past = stamp->time_since_epoch() % newest.period;
  const bool late = past == 0s || (!newest.incomplete && 2 * past < newest.period);
  const Instant end = *stamp - past + (late ? 0min : newest.period);
  if (const auto hour = awaited_from(end, wanted)) return ProfilePart{.written_until = hour};

  if (const auto fault = learn_variant()) return fail(*fault, wanted, zone);
  const int pointer = link::high_first(*reply, 0);
  const auto pointing = pointing_of(pointer, newest);
  if (!pointing) return fail(pointing.fault(), wanted, zone);
  clock_log_.refresh();

  const bool at_record = *pointing == Pointing::kAtRecord;
  const bool two_banks = at_record && (variant_->large_memory || pointer >= kBankSlots);
  head_ = {newest, end, at_record ? pointer : pointer / kSlotBytes,
           two_banks ? 2 * kBankSlots : kBankSlots};
  const auto slots_back =
      std::clamp<std::int64_t>((head_.end - wanted.to) / newest.period, 0, head_.ring_slots);
  start_walk(slots_back < kLongestBatch ? 0 : static_cast<int>(slots_back), zone);
  return ProfilePart();
}

std::optional<Hour> Profile::awaited_from(Instant newest, HourRange wanted) {
  const link::Clock& clock = session_.clock();
  Hour written = hour_of(newest);
  if (written >= hour_of(clock.instant() - 1h)) behind_since_.reset();
  if (written >= wanted.to) return std::nullopt;
  if (!behind_since_) behind_since_ = clock.now();
  if (clock.now() - *behind_since_ > kPatience)
    written = std::max(written, hour_of(clock.instant() - kPatience));
  return written < wanted.to ? std::optional(written) : std::nullopt;
}

std::optional<Fault> Profile::learn_variant() {
  if (variant_) return std::nullopt;
  auto data = session_.ask({{0x08, 0x12}, 6, "read the variant"});
  Fault first = data ? Fault() : data.fault();
  if (!data) data = session_.ask({{0x08, 0x01}, 16, "read the identity block"});
  if (!data && first.cause != Cause::kRefused && !given_constant_) return first;

  Variant variant = data ? decode_variant(ByteView(*data).last(6)) : Variant{.large_memory = true};
  if (given_constant_) variant.constant = given_constant_;
  if (!variant.constant) {
    return Fault{Cause::kRefused,
                 "the meter does not tell its pulse constant, without which its "
                 "profile has no scale; set constant as on its nameplate"};
  }
  variant_ = variant;
  return std::nullopt;
}

Result<Profile::Pointing> Profile::pointing_of(int pointer, const Record& newest) {
  const bool may_be_byte = pointer % kSlotBytes == 0;
  const bool may_be_record = pointer < 2 * kBankSlots;
  if (!may_be_byte && !may_be_record) {
    return session_.bad_data(
        fmt::format("the profile pointer 0x{:04X} is outside the ring", pointer));
  }
  if (may_be_byte != may_be_record)
    pointing_ = may_be_byte ? Pointing::kAtByte : Pointing::kAtRecord;
  if (pointing_) return *pointing_;

  // Slot 0 is the same either way, and only the ring's size is open: look at the slot before it.
  const bool at_zero = pointer == 0;
  const int byte_slot = at_zero ? kBankSlots - 1 : pointer / kSlotBytes;
  for (const Pointing candidate : {Pointing::kAtByte, Pointing::kAtRecord}) {
    if (at_zero && candidate == Pointing::kAtRecord) return candidate;
    const auto data =
        session_.ask(records_command(candidate == Pointing::kAtByte ? byte_slot : pointer, 1));
    if (!data && !data.failed_by(Cause::kRefused)) return data.fault();
    if (!data || decode_record(*data).stamp != *newest.stamp - (at_zero ? newest.period : 0min))
      continue;
    if (!at_zero) pointing_ = candidate;
    return candidate;
  }
  return session_.bad_data("the newest profile record is not where the meter's pointer says");
}

void Profile::start_walk(int slots_back, const TimeZone& zone) {
  slots_back_ = slots_back;
  batch_ = kLongestBatch;
  const auto period = head_.record.period;
  walk_.emplace(RingWalk::Start{head_.end - slots_back * period, period, *variant_->constant,
                                slots_back == 0},
                zone);
}

Result<ProfilePart> Profile::advance(HourRange wanted, const TimeZone& zone) {
  if (!walked_enough(wanted)) {
    if (const auto fault = read_records(wanted)) return fail(*fault, wanted, zone);
  }
  if (walked_enough(wanted)) walk_->finish();
  if (walk_->astray()) {
    start_walk(0, zone);
    return ProfilePart();
  }
  const bool done = walked_enough(wanted);
  // An hour is kept back, in case older slots turn out to repeat it.
  const Hour settled = walk_->reached() ? hour_from(*walk_->reached()) + 1h : wanted.to;
  const HourRange hours{done ? wanted.from : std::max(wanted.from + 1h, settled), wanted.to};
  if (hours.empty()) return ProfilePart{.advanced = true};

  held_ = ProfilePart{.intervals = walk_->take(hours), .tried_from = hours.from};
  for (metering::Interval& interval : held_->intervals) clock_log_.mark(interval, zone);
  days_ = registers_.kept_days({done ? hours.from : hours.from + 1h, hours.to}, zone,
                               variant_->daily_readings);
  if (done) walk_.reset();
  return add_day_starts(zone);
}

std::optional<Fault> Profile::read_records(HourRange wanted) {
  const int highest = (head_.slot - slots_back_ + head_.ring_slots) % head_.ring_slots;
  const auto needed = (walk_->next_end() - wanted.from) / head_.record.period + 1;
  // What a read does across the end of a bank is not documented.
  const int count = std::min({batch_, highest % kBankSlots + 1, head_.ring_slots - slots_back_,
                              needed > 0 && needed < batch_ ? static_cast<int>(needed) : batch_});
  const auto data = session_.ask(records_command(highest - count + 1, count));
  if (!data) {
    const Cause cause = data.fault().cause;
    const bool shorter_may_do = count > 1 && cause != Cause::kPort && cause != Cause::kStopped;
    if (shorter_may_do) batch_ = count > 12 ? 12 : (count > 4 ? 4 : 1);
    if (cause != Cause::kRefused) return data.fault();
    return shorter_may_do
               ? std::nullopt
               : std::optional<Fault>({cause, "the meter refuses to give its profile records"});
  }
  for (std::size_t end = data->size(); end > 0; end -= kRecordSize) {
    walk_->feed(decode_record(ByteView(*data).subspan(end - kRecordSize, kRecordSize)));
  }
  slots_back_ += count;
  return std::nullopt;
}

bool Profile::walked_enough(HourRange wanted) const {
  if (slots_back_ >= head_.ring_slots) return true;
  const auto period = head_.record.period;
  const auto undecided = static_cast<int>(walk_->undecided());
  const bool before_first_record = !head_.record.wrapped && slots_back_ > head_.slot + kLookBeyond;
  if (before_first_record && undecided >= kLookBeyond) return true;
  if (walk_->next_end() >= wanted.from) return false;
  const bool range_closed = walk_->reached() && *walk_->reached() - period <= wanted.from;
  return range_closed || undecided == 0 || walk_->next_end() < wanted.from - kLookBeyond * period;
}

ProfilePart Profile::add_day_starts(const TimeZone& zone) {
  const bool daily = held_->unusable.empty() && variant_->daily_readings;
  for (int i = 0; i < kDayStartsPerStep && !days_.empty(); ++i) {
    if (const auto energies = registers_.read_day_start(days_.back(), daily)) {
      held_->readings.insert(held_->readings.begin(), {zone.start_of(days_.back()), *energies});
    }
    days_.pop_back();
  }
  if (!days_.empty()) return {};
  wanted_to_ = held_->tried_from.value_or(wanted_to_);
  return *std::exchange(held_, std::nullopt);
}

}  // namespace metergate::mercury
