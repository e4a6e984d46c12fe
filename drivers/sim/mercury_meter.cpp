// The Mercury session, its identity, its clock and the way to its profile.
#include "drivers/sim/mercury_meter.hpp"

#include <algorithm>

namespace metergate::sim {
namespace {

constexpr Duration kChannelLife = 240s;
constexpr Duration kLargestCorrection = 4min;
constexpr std::size_t kLogSlots = 10;

// Nothing for a command that the meter does not know.
std::optional<std::size_t> mercury_request_length(ByteView request) {
  const int second = request.size() > 1 ? request[1] : -1;
  switch (request[0]) {
    case 0x00:
    case 0x02: return 1;
    case 0x01: return 8;
    case 0x03:
      if (second == 0x0C) return 10;
      return second == 0x0D ? 5 : 4;
    case 0x04: return second == 0 ? 2 : 3;
    case 0x05: return 3;
    case 0x06:
    case 0x16: return 5;
    case 0x08: return second == 0x11 || second == 0x14 || second == 0x16 ? 3 : 2;
    case 0x18: return 6;
    default: return std::nullopt;
  }
}

Bytes log_time(ClockTime time) {
  const auto at = fields_of(time);
  return bcd({at.second, at.minute, at.hour, at.day, at.month, at.year});
}

Bytes log_entry(ClockTime first, std::optional<ClockTime> second) {
  Bytes bytes = log_time(first);
  append(bytes, second ? log_time(*second) : Bytes(6, 0));
  return bytes;
}

std::vector<Bytes> power_log(const Meter& meter, Time now) {
  std::vector<std::pair<Time, Time>> losses;
  Time on = meter.installed(now);
  for (const auto& fault : meter.faults().all()) {
    if (fault.kind == FaultKind::kSupplyLoss && fault.from >= on && fault.until <= now) {
      losses.emplace_back(fault.from, fault.until);
    }
  }
  std::ranges::sort(losses);
  std::vector<Bytes> log;
  for (const auto& [off, back] : losses) {
    if (off >= on) log.push_back(log_entry(meter.clock().shown(on), meter.clock().shown(off)));
    on = std::max(on, back);
  }
  log.push_back(log_entry(meter.clock().shown(on), std::nullopt));
  return log;
}

std::vector<Bytes> clock_log(const Meter& meter, Time now) {
  std::vector<Bytes> log;
  for (const auto& step : meter.clock().steps()) {
    const ClockTime after = meter.clock().shown(step.at);
    if (step.at <= now) log.push_back(log_entry(after - step.by, after));
  }
  return log;
}

}  // namespace

Bytes MercuryMeter::misused(Status code) {
  note_misuse();
  return status(code);
}

std::optional<Answer> MercuryMeter::answer(ByteView request, Time now) {
  const auto length = mercury_request_length(request);
  if (!length) return Answer{misused()};
  if (request.size() != *length) return std::nullopt;
  if (faults().take(FaultKind::kDeviceError, now)) return Answer{status(Status::kInternalError)};
  if (!is_open(now)) level_ = 0;
  last_request_ = now;
  return Answer{obey(request, now)};
}

bool MercuryMeter::is_open(Time now) const {
  const auto restarted = [&](const Fault& fault) {
    return (fault.kind == FaultKind::kSupplyLoss || fault.kind == FaultKind::kReplacement) &&
           fault.from > last_request_ && fault.from <= now;
  };
  return now - last_request_ <= kChannelLife && std::ranges::none_of(faults().all(), restarted);
}

Bytes MercuryMeter::obey(ByteView request, Time now) {
  const int command = request[0];
  if (command == 0x01) return open(request, now);
  if (command == 0x02) level_ = 0;
  if (command == 0x00 || command == 0x02) return status(Status::kOk);
  const bool free_to_all = command == 0x08 && (request[1] == 0x00 || request[1] == 0x05);
  if (level_ == 0 && !free_to_all) return status(Status::kChannelClosed);
  switch (command) {
    case 0x03: return change(request, now);
    case 0x04: return time_or_log(request, now);
    case 0x05: return energy(request[1] >> 4, request[1] & 0x0F, request[2], now);
    case 0x06: return by_address(request, now);
    case 0x08: return parameter(request, now);
    case 0x18: return day_start(request, now);
    default: break;
  }
  if (spec().model == Model::kMercury230 || request[1] != 0x03) return status(Status::kBadRequest);
  const MercuryRing ring(*this, now);
  return records(ring, ring.newest_slot() - word_at(request, 2) - request[4] + 1, request[4], now);
}

Bytes MercuryMeter::open(ByteView request, Time now) {
  const int level = request[1];
  const std::string digits = level == 1 ? spec().mercury.password : "222222";
  Bytes password;
  for (const char digit : digits) {
    password.push_back(byte_of(spec().mercury.ascii_password ? digit : digit - '0'));
  }
  const bool right = (level == 1 || level == 2) && std::ranges::equal(request.subspan(2), password);
  level_ = right ? level : 0;
  last_request_ = now;
  return status(right ? Status::kOk : Status::kBadRequest);
}

// Serial number (4 bytes), date of manufacture (3), firmware (3) and variant (6).
Bytes MercuryMeter::identity(Time now) const {
  Bytes bytes;
  for (const unsigned place : {1'000'000U, 10'000U, 100U, 1U}) {
    bytes.push_back(byte_of(serial(now) / place % 100));
  }
  const auto made = fields_of(spec().mercury.made);
  append(bytes, Bytes{byte_of(made.day), byte_of(made.month), byte_of(made.year)});

  // Readers disagree on which pointer firmware 8 has, which makes it the telling case.
  const bool newest = spec().model == Model::kMercury234;
  append(bytes, spec().model == Model::kMercury230 ? Bytes{2, 3, 5}
                                                   : Bytes{byte_of(newest ? 9 : 8), 0, 0});
  const auto code = std::ranges::find(kMercuryConstants, spec().mercury.constant);
  const auto second = (build_.one_direction ? 0xC0 : 0x40) | (spec().profile ? 0x20 : 0) |
                      (code - kMercuryConstants.begin());
  append(bytes, Bytes{0xB4, byte_of(second), 0xC2, byte_of(build_.large_ring ? 0x97 : 0x17), 0xDF,
                      byte_of(newest ? 0x58 : 0x18)});
  return bytes;
}

Bytes MercuryMeter::parameter(ByteView request, Time now) {
  const auto of_identity = [&](int from, int to) {
    const Bytes all = identity(now);
    return Bytes(all.begin() + from, all.begin() + to);
  };
  Bytes ratios;
  switch (request[1]) {
    case 0x00: return of_identity(0, 7);
    case 0x01: return identity(now);
    case 0x02:
      append_word(ratios, spec().vt[0] / spec().vt[1]);
      append_word(ratios, spec().ct[0] / spec().ct[1]);
      return ratios;
    case 0x03: return of_identity(7, 10);
    case 0x05: return {0, byte_of(spec().address)};
    case 0x12: return of_identity(10, 16);
    case 0x13: return spec().profile ? MercuryRing(*this, now).last_record() : misused();
    case 0x11:
    case 0x14:
    case 0x16: return instantaneous(request[1], request[2], now);
    default: return misused();
  }
}

Bytes MercuryMeter::change(ByteView request, Time now) {
  if (request[1] != 0x0C && request[1] != 0x0D) return misused();
  const ClockTime shown = clock().shown(now);
  ClockFields fields = fields_of(shown);
  fields.second = from_bcd(request[2]);
  fields.minute = from_bcd(request[3]);
  fields.hour = from_bcd(request[4]);
  const bool correction = request[1] == 0x0D;
  if (!correction) {
    if (level_ < 2) return misused(Status::kLevelTooLow);
    fields.day = from_bcd(request[6]);
    fields.month = from_bcd(request[7]);
    fields.year = from_bcd(request[8]);
  }
  const auto wanted = clock_time(fields);
  if (!wanted) return misused();
  if (correction) {
    const Date today = std::chrono::floor<std::chrono::days>(shown);
    if (corrected_on_ == today) return status(Status::kAlreadyCorrected);
    const auto whole_seconds = std::chrono::floor<std::chrono::seconds>(shown);
    if (std::chrono::abs(*wanted - whole_seconds) > kLargestCorrection) return misused();
    corrected_on_ = today;
  }
  set_clock(now, *wanted);
  return status(Status::kOk);
}

Bytes MercuryMeter::time_or_log(ByteView request, Time now) {
  if (request[1] == 0x00) {
    const auto at = fields_of(clock().shown(now));
    return bcd({at.second, at.minute, at.hour, at.weekday, at.day, at.month, at.year, 1});
  }
  const bool newest = request[2] == 0xFF;
  if (request[1] > 0x02 || (request[2] >= kLogSlots && !newest)) return misused();
  const auto log = request[1] == 0x01 ? power_log(*this, now) : clock_log(*this, now);
  const std::size_t slot =
      newest ? (std::max<std::size_t>(log.size(), 1) - 1) % kLogSlots : request[2];
  Bytes entry(12, 0);
  for (std::size_t place = slot; place < log.size(); place += kLogSlots) entry = log[place];
  if (newest) entry.push_back(byte_of(slot));
  return entry;
}

// What a meter does across 64 KiB or the end of its ring is not documented, so it is refused.
Bytes MercuryMeter::by_address(ByteView request, Time now) {
  const MercuryRing ring(*this, now);
  const int address = (request[1] & 0x80) << 9 | word_at(request, 2);
  const int slot = address / MercuryRing::kSlotBytes;
  const int count = request[4] / MercuryRing::kRecordBytes;
  if ((request[1] & 0x7F) != 0x03 || address % MercuryRing::kSlotBytes != 0 ||
      request[4] % MercuryRing::kRecordBytes != 0 || slot % 4096 + count > 4096) {
    return misused();
  }
  // Not a misuse: a reader tries both meanings of the pointer.
  if (slot >= ring.slots()) return status(Status::kBadRequest);
  return records(ring, slot, count, now);
}

Bytes MercuryMeter::records(const MercuryRing& ring, int first_slot, int count, Time now) {
  if (!spec().profile || count < 1 || count > 17) return misused();
  const Fault* limit = faults().at(FaultKind::kShortReads, now);
  if (limit != nullptr && count > limit->value.value_or(1)) {
    faults().take(FaultKind::kShortReads, now);
    return status(Status::kBadRequest);
  }
  Bytes bytes;
  for (int slot = first_slot; slot < first_slot + count; ++slot) append(bytes, ring.record(slot));
  return bytes;
}

}  // namespace metergate::sim
