#include "drivers/sim/modbus_meter.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace metergate::sim {
namespace {

constexpr int kAbbClockAddress = 0x8A00;
constexpr int kIemCommandAddress = 5249;
constexpr int kIemSetTime = 1003;
constexpr int kEm340CodeAddress = 0x000B;
constexpr int kEm340Code = 341;

bool is_energy(const MapField& field) { return field.quantity < Quantity::kVolts; }
bool is_measured(const MapField& field) { return field.quantity <= Quantity::kHertz; }

std::uint64_t all_ones(const MapField& field) {
  return ~std::uint64_t{0} >> (64 - 16 * field.words);
}

Bytes field_words(std::uint64_t bits, const MapField& field) {
  Bytes bytes;
  for (int word = 0; word < field.words; ++word) {
    const int place = field.low_word_first ? word : field.words - 1 - word;
    append(bytes, Bytes{byte_of(bits, 2 * place + 1), byte_of(bits, 2 * place)});
  }
  return bytes;
}

Bytes field_text(std::string_view text, const MapField& field) {
  Bytes bytes(text.begin(), text.end());
  bytes.resize(2 * static_cast<std::size_t>(field.words));
  return bytes;
}

std::uint64_t float_bits(double value) {
  return std::bit_cast<std::uint32_t>(static_cast<float>(value));
}

std::uint64_t sentinel_bits(FaultKind kind, const MapField& field, const ModbusMap& map) {
  const std::uint64_t ones = all_ones(field);
  if (kind == FaultKind::kAllOnes) return ones;
  if (kind == FaultKind::kMaxInteger) return ones >> 1;
  if (field.coding == Coding::kFloat) return kind == FaultKind::kInfinity ? 0x7F800000 : 0xFFC00000;
  if (field.coding == Coding::kUnsigned) return ones;
  return (ones >> 1) + (map.lowest_is_missing ? 1 : 0);
}

// A register shows whole steps only, and a signed one that overflows says so.
std::uint64_t energy_bits(MicroWh energy, const MapField& field) {
  if (field.coding == Coding::kFloat) {
    return float_bits(static_cast<double>(energy) / (field.unit * 1e6));
  }
  const std::int64_t count = energy / std::llround(field.unit * 1e6);
  const auto highest = static_cast<std::int64_t>(all_ones(field) >> 1);
  return static_cast<std::uint64_t>(field.coding == Coding::kSigned ? std::min(count, highest)
                                                                    : count);
}

Bytes schneider_time(ClockTime time) {
  const auto fields = fields_of(time);
  Bytes bytes{0,
              byte_of(fields.year),
              byte_of(fields.month),
              byte_of(fields.day),
              byte_of(fields.hour),
              byte_of(fields.minute)};
  append_word(bytes, time.time_since_epoch() % 1min / 1ms);
  return bytes;
}

std::optional<ClockTime> parse_iem_set_time(ByteView data) {
  if (data.size() != 18 || word_at(data, 0) != kIemSetTime) return std::nullopt;
  return clock_time({word_at(data, 4) - 2000, word_at(data, 6), word_at(data, 8), word_at(data, 10),
                     word_at(data, 12), word_at(data, 14)});
}

}  // namespace

// What all the values of one reply have in common.
struct ModbusMeter::Moment {
  Time now;
  std::array<PhaseValues, 3> phases;
  Distortion distortion;
  std::optional<FaultKind> sentinel;
};

ModbusMeter::ModbusMeter(MeterSpec given)
    : Meter(std::move(given)), map_(modbus_map(spec().model)) {
  if (spec().profile && (spec().model == Model::kAbbA43 || spec().model == Model::kAbbA44)) {
    profile_.emplace(*this);
  }
}

Answer ModbusMeter::refuse(ByteView request, Refusal why) {
  return {{byte_of(request[0] | 0x80), static_cast<std::uint8_t>(why)}};
}

Answer ModbusMeter::misused(ByteView request, Refusal why) {
  note_misuse();
  return refuse(request, why);
}

std::optional<Answer> ModbusMeter::answer(ByteView request, Time now) {
  if (faults().take(FaultKind::kDeviceError, now)) return refuse(request, Refusal::kDeviceFailure);
  if (request[0] == 16) return write(request, now);
  const RegisterTable& table = request[0] == 3 ? map_.holding : map_.input;
  if ((request[0] != 3 && request[0] != 4) || table.blocks.empty()) {
    return misused(request, Refusal::kFunction);
  }
  if (request.size() != 5) return std::nullopt;
  return read(table, request, now);
}

Answer ModbusMeter::read(const RegisterTable& table, ByteView request, Time now) {
  const int first = word_at(request, 1);
  const int count = word_at(request, 3);
  const int last = first + count - 1;
  if (count < 1 || count > map_.most_registers) return misused(request, Refusal::kValue);
  const auto holds = [&](auto block) { return block.first <= first && last <= block.second; };
  if (std::ranges::none_of(table.blocks, holds) || (map_.even_only && (first | count) % 2 != 0)) {
    return misused(request, Refusal::kAddress);
  }
  const Fault* limit = faults().at(FaultKind::kShortReads, now);
  if (limit != nullptr && count > limit->value.value_or(11)) {
    faults().take(FaultKind::kShortReads, now);
    return refuse(request, Refusal::kValue);
  }

  std::vector<std::optional<int>> words(static_cast<std::size_t>(count));
  for (const auto& [address, bytes] : contents(table, first, last, now)) {
    const int end = std::min(last + 1, address + static_cast<int>(bytes.size() / 2));
    for (int place = std::max(first, address); place < end; ++place) {
      words[static_cast<std::size_t>(place - first)] =
          word_at(bytes, 2 * static_cast<std::size_t>(place - address));
    }
  }
  const bool spans_gap = std::ranges::any_of(words, [](auto word) { return !word; });
  if (spans_gap && faults().take(FaultKind::kRefuseGaps, now)) {
    return refuse(request, Refusal::kAddress);
  }
  Answer reply{{request[0], byte_of(2 * count)}};
  for (const auto word : words) append_word(reply.data, word.value_or(map_.filler));
  return reply;
}

std::vector<std::pair<int, Bytes>> ModbusMeter::contents(const RegisterTable& table, int first,
                                                         int last, Time now) {
  if (spec().model == Model::kEm340 && first == kEm340CodeAddress && last == first) {
    return {{first, {byte_of(kEm340Code, 1), byte_of(kEm340Code)}}};
  }
  std::vector<MapField> fields;
  for (const auto& field : table.fields) {
    if (field.address <= last && field.address + field.words > first) fields.push_back(field);
  }
  Moment moment{now, phases(now)};
  if (std::ranges::any_of(fields, is_energy)) moment.distortion = take_distortion(now);
  if (std::ranges::any_of(fields, is_measured)) moment.sentinel = take_sentinel(now);

  std::vector<std::pair<int, Bytes>> runs;
  if (profile_) runs = profile_->registers(first, last, now);
  for (const auto& field : fields) runs.emplace_back(field.address, field_bytes(field, moment));
  return runs;
}

Bytes ModbusMeter::field_bytes(const MapField& field, const Moment& moment) const {
  switch (field.quantity) {
    case Quantity::kText: return field_text(field.text, field);
    case Quantity::kSerialText: return field_text(std::to_string(serial(moment.now)), field);
    case Quantity::kAbbClock: return abb_time(clock().shown(moment.now));
    case Quantity::kSchneiderClock: return schneider_time(clock().shown(moment.now));
    default: break;
  }
  if (moment.sentinel && is_measured(field)) {
    return field_words(sentinel_bits(*moment.sentinel, field, map_), field);
  }
  if (is_energy(field)) return field_words(energy_bits(energy(field, moment), field), field);
  const double counts = number(field, moment) / field.unit;
  if (field.coding == Coding::kFloat) return field_words(float_bits(counts), field);
  return field_words(static_cast<std::uint64_t>(std::llround(counts)), field);
}

MicroWh ModbusMeter::energy(const MapField& field, const Moment& moment) const {
  const auto of = [&](Channel channel) {
    return moment.distortion(tariff_register(moment.now, channel, field.index), channel);
  };
  using enum Channel;
  switch (field.quantity) {
    case Quantity::kActiveNet: return of(kActiveImport) - of(kActiveExport);
    case Quantity::kReactiveNet: return of(kReactiveImport) - of(kReactiveExport);
    case Quantity::kActiveCombined: return of(kActiveImport) + of(kActiveExport);
    case Quantity::kReactiveCombined: return of(kReactiveImport) + of(kReactiveExport);
    default: return of(static_cast<Channel>(field.quantity));
  }
}

double ModbusMeter::number(const MapField& field, const Moment& moment) const {
  const auto index = static_cast<std::size_t>(field.index);
  const auto phase = [&] { return index == 0 ? all_phases(moment.now) : moment.phases[index - 1]; };
  switch (field.quantity) {
    case Quantity::kVolts: return phase().volts;
    case Quantity::kAmperes: return phase().amperes;
    case Quantity::kWatts: return phase().watts;
    case Quantity::kPowerFactor: return phase().power_factor();
    case Quantity::kHertz: return spec().hertz;
    case Quantity::kCt: return spec().ct[index];
    case Quantity::kVt: return spec().vt[index];
    case Quantity::kActiveTariff: return tariff_at(clock().shown(moment.now));
    default: return serial(moment.now);
  }
}

Answer ModbusMeter::write(ByteView request, Time now) {
  if (request.size() < 8 || request.size() != 6U + request[5] ||
      request[5] != 2 * word_at(request, 3)) {
    return misused(request, Refusal::kValue);
  }
  const auto held = store(word_at(request, 1), request.subspan(6), now);
  if (!held) return misused(request, Refusal::kAddress);
  return {Bytes(request.begin(), request.begin() + 5), *held};
}

std::optional<Duration> ModbusMeter::store(int address, ByteView data, Time now) {
  const Model model = spec().model;
  std::optional<ClockTime> time;
  if ((model == Model::kAbbA43 || model == Model::kAbbA44) && address == kAbbClockAddress) {
    time = parse_abb_time(data);
  }
  if ((model == Model::kIem3155 || model == Model::kIem3255) && address == kIemCommandAddress) {
    time = parse_iem_set_time(data);
  }
  if (!time) return profile_ ? profile_->write(address, data, now) : std::nullopt;
  set_clock(now, *time);
  return Duration{};
}

}  // namespace metergate::sim
