#include "drivers/sim/abb_profile.hpp"

#include <algorithm>

namespace metergate::sim {
namespace {

constexpr int kAbbNextBlock = 0x8700;
constexpr int kAbbChannel = 0x8703;
constexpr int kAbbStart = 0x8704;
constexpr int kAbbDirection = 0x8707;
constexpr int kAbbDescription = 0x8710;
constexpr int kAbbWindow = 0x8720;
constexpr int kAbbConfiguration = 0x8C20;
constexpr std::size_t kAbbWindowEntries = 15;

Bytes energy_obis(int channel) { return {1, 0, byte_of(channel), 8, 0, 255}; }

// An outage leaves one entry, that of the interval in which it began.
bool abb_stores(const ProfileGrid& grid, std::int64_t interval) {
  if (grid.fault(FaultKind::kStaleRecords, interval) != nullptr) return false;
  return interval < grid.first() ||
         grid.without_supply(interval) < grid.end(interval) - grid.start(interval);
}

}  // namespace

Bytes abb_time(ClockTime time) {
  const auto fields = fields_of(time);
  return {byte_of(fields.year), byte_of(fields.month),  byte_of(fields.day),
          byte_of(fields.hour), byte_of(fields.minute), byte_of(fields.second)};
}

std::optional<ClockTime> parse_abb_time(ByteView bytes) {
  if (bytes.size() != 6) return std::nullopt;
  return clock_time({bytes[0], bytes[1], bytes[2], bytes[3], bytes[4], bytes[5]});
}

ProfileGrid AbbProfile::grid(Time now) const {
  return {meter_, meter_.spec().profile_period.value_or(60min), now};
}

Duration AbbProfile::search(Time now) {
  if (!start_) return {};
  const auto all = grid(now);
  const std::int64_t asked = forwards_ ? all.ended_by(*start_ - 1us) + 1 : all.ended_by(*start_);
  // A meter installed on a boundary has a snapshot of that moment too.
  oldest_ = std::max(all.first() - (all.cut_short(all.first()) ? 0 : 1),
                     all.newest() - meter_.spec().abb_depth + 1);
  cursor_ = forwards_ ? std::max(asked, oldest_) : std::min(asked, all.newest());
  const auto age = (all.newest() - std::min(std::max(asked, oldest_), all.newest())) * all.period();
  return std::min<Duration>(meter_.spec().abb_search * (1 + age / (30 * 24h)), 60s);
}

std::vector<std::int64_t> AbbProfile::window(const ProfileGrid& grid) const {
  std::vector<std::int64_t> found;
  if (!cursor_ || channel_ > 4) return found;
  for (auto interval = *cursor_;
       interval >= oldest_ && interval <= grid.newest() && found.size() < kAbbWindowEntries;
       interval += forwards_ ? 1 : -1) {
    if (abb_stores(grid, interval)) found.push_back(interval);
  }
  return found;
}

std::optional<Duration> AbbProfile::write(int address, ByteView data, Time now) {
  const int word = word_at(data, 0);
  if (address == kAbbStart) {
    start_ = parse_abb_time(data);
    return start_ ? std::optional(search(now)) : std::nullopt;
  }
  if (data.size() != 2) return std::nullopt;
  if (address == kAbbDirection && word <= 1) {
    forwards_ = word == 1;
    return search(now);
  }
  if (address == kAbbNextBlock && word == 1) {
    const auto shown = window(grid(now));
    cursor_.reset();
    if (!shown.empty()) cursor_ = shown.back() + (forwards_ ? 1 : -1);
    return Duration{};
  }
  if (word < 1 || word > 8) return std::nullopt;
  if (address == kAbbChannel) {
    channel_ = word;
    cursor_.reset();
  } else if (address == kAbbConfiguration) {
    configured_channel_ = word;
  } else {
    return std::nullopt;
  }
  return Duration{};
}

Bytes AbbProfile::entry(const ProfileGrid& grid, std::int64_t interval) const {
  int status = 0x01;
  if (grid.without_supply(interval) > 0s) status |= 0x02;
  for (const auto& step : meter_.clock().steps()) {
    if (step.at < grid.start(interval) || step.at >= grid.end(interval)) continue;
    status |= 0x10 | (step.by < 0s ? 0x04 : 0x08);
  }
  if (grid.fault(FaultKind::kIncompleteRecords, interval) != nullptr) status |= 0x20;

  Bytes bytes = abb_time(grid.stamp(interval));
  append_word(bytes, status);
  const auto channel = static_cast<Channel>(channel_ - 1);
  const auto count = meter_.true_register(grid.end(interval), channel) / (10 * kMicroWhPerWh);
  for (int word = 3; word >= 0; --word) append_word(bytes, count >> (16 * word));
  return bytes;
}

Bytes AbbProfile::description(const ProfileGrid& grid) const {
  if (channel_ > 4) return Bytes(14, 0xFF);
  Bytes bytes = energy_obis(channel_);
  for (const std::int64_t word : {1, 0, static_cast<int>(grid.period().count()), 21}) {
    append_word(bytes, word);
  }
  return bytes;
}

std::vector<std::pair<int, Bytes>> AbbProfile::registers(int first, int last, Time now) const {
  if (last < kAbbNextBlock) return {};
  const auto all = grid(now);

  Bytes header{0, byte_of(channel_)};
  append(header, start_ ? abb_time(*start_) : Bytes(6, 0xFF));
  append_word(header, forwards_ ? 1 : 0);

  Bytes configuration{0, byte_of(configured_channel_)};
  if (configured_channel_ <= 4) {
    append(configuration, energy_obis(configured_channel_));
    const int depth = meter_.spec().abb_depth;
    for (const int word : {0, static_cast<int>(all.period().count()), depth >> 16, depth}) {
      append_word(configuration, word);
    }
  }
  configuration.resize(16, 0xFF);

  Bytes entries;
  if (last >= kAbbWindow && first < kAbbWindow + 120) {
    for (const auto interval : window(all)) append(entries, entry(all, interval));
  }
  entries.resize(kAbbWindowEntries * 16, 0xFF);
  return {{kAbbChannel, header},
          {kAbbDescription, description(all)},
          {kAbbWindow, entries},
          {kAbbConfiguration, configuration}};
}

}  // namespace metergate::sim
