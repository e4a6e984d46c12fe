#include "gateway/metering/meter_series.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace metergate::metering {
namespace {

// With slow polling, the poll made for a boundary waits this long at most for its turn on the bus.
constexpr auto kBoundaryPollDelay = 30s;
// No reading further than this from a boundary can bear on it.
constexpr auto kBoundaryReach = 1h + kBoundaryPollDelay;
// A display shows tenths of a kWh, so a control reading this close agrees with the meter.
constexpr MicroWh kDisplayStep = kMicroWhPerKwh / 10;

std::size_t hour_in_day(Hour hour) {
  return static_cast<std::size_t>((hour - std::chrono::floor<std::chrono::days>(hour)).count());
}

// `slots` are in order of start. `dead_ends` keeps the search linear.
bool cover(Instant from, Instant to, std::span<const Slot> slots, std::vector<Slot>& chosen,
           std::vector<Instant>& dead_ends) {
  if (from == to) return true;
  if (std::ranges::find(dead_ends, from) != dead_ends.end()) return false;
  const auto starting = std::ranges::equal_range(slots, from, {}, &Slot::start);
  for (const Source source : {Source::kOverride, Source::kStoredProfile, Source::kFile}) {
    for (const Slot& slot : starting) {
      if (slot.source != source || slot.start + slot.length > to) continue;
      chosen.push_back(slot);
      if (cover(slot.start + slot.length, to, slots, chosen, dead_ends)) return true;
      chosen.pop_back();
    }
  }
  dead_ends.push_back(from);
  return false;
}

std::optional<Measured> from_slots(Hour hour, std::span<const Slot> slots,
                                   const MeasuringComplex& complex) {
  const auto chosen = covering_slots(hour, slots);
  if (chosen.empty()) return std::nullopt;
  Measured measured{.energy = primary_energy(chosen, complex), .source = chosen.front().source};
  for (const Slot& slot : chosen) measured.marks |= slot.marks;
  return measured;
}

const std::optional<Boundary>& find_in(const std::map<Hour, std::optional<Boundary>>& boundaries,
                                       Hour hour) {
  static const std::optional<Boundary> unknown;
  const auto found = boundaries.find(hour);
  return found == boundaries.end() ? unknown : found->second;
}

void apply_replacement(std::optional<Boundary>& boundary, const Replacement& change,
                       Channel channel) {
  const auto& closing = change.closing[channel];
  const auto& opening = change.opening[channel];
  if (!change.new_meter && boundary && is_from_meter(boundary->source)) return;
  if (!boundary && !closing && !opening) return;
  if (!boundary) boundary = Boundary{hour_of(change.at)};
  // A reading dated at the replacement may be the old meter's or the new one's.
  if (change.new_meter && !is_from_meter(boundary->source)) boundary->opening.reset();
  if (closing || change.new_meter) boundary->closing = closing;
  if (opening) boundary->opening = opening;
  if (closing || opening) boundary->source = Source::kAct;
}

}  // namespace

std::vector<Slot> covering_slots(Hour hour, std::span<const Slot> slots) {
  std::vector<Slot> chosen;
  std::vector<Instant> dead_ends;
  if (!slots.empty()) cover(hour, hour + 1h, slots, chosen, dead_ends);
  return chosen;
}

Wh primary_energy(std::span<const Slot> slots, const MeasuringComplex& complex) {
  Wh total = 0;
  Ratio ratio;
  MicroWh unrounded = 0;
  for (const Slot& slot : slots) {
    const Ratio own = slot.primary ? Ratio() : complex.transformers_at(slot.start).ratio();
    if (own != ratio) total += to_primary(std::exchange(unrounded, 0), std::exchange(ratio, own));
    unrounded += slot.energy;
  }
  return total + to_primary(unrounded, ratio);
}

const std::optional<Measured>& MeterSeries::measured(Hour hour) {
  return day_of(hour).hours[hour_in_day(hour)];
}

const std::optional<Boundary>& MeterSeries::boundary(Hour hour) {
  return find_in(day_of(hour).boundaries, hour);
}

bool MeterSeries::clock_changed(Hour hour) { return day_of(hour).clock_changed[hour_in_day(hour)]; }

// Between readings there is nothing to find, so both searches leap from one to the next.
std::optional<Boundary> MeterSeries::boundary_until(Hour hour) {
  for (; hour >= kFirstHour; hour -= 1h) {
    auto near = record_.register_until(channel_, hour + 30min);
    for (const Replacement& change : complex_.replacements()) {
      if (change.at <= hour) near = std::max(near.value_or(change.at), change.at);
    }
    if (!near) break;
    hour = std::min(hour, hour_from(*near));
    if (const auto& found = boundary(hour)) return found;
  }
  return std::nullopt;
}

std::optional<Boundary> MeterSeries::boundary_from(Hour hour) {
  for (; hour < kEndOfTime; hour += 1h) {
    auto near = record_.register_from(channel_, hour - 30min);
    for (const Replacement& change : complex_.replacements()) {
      if (change.at >= hour) near = std::min(near.value_or(change.at), change.at);
    }
    if (!near) break;
    hour = std::max(hour, hour_of(*near));
    if (const auto& found = boundary(hour)) return found;
  }
  return std::nullopt;
}

std::optional<Wh> MeterSeries::energy_between(const Boundary& from, const Boundary& to) const {
  if (!from.opening || !to.closing) return std::nullopt;
  return complex_.energy_between(channel_, {from.at, *from.opening}, {to.at, *to.closing});
}

MeterSeries::Day& MeterSeries::day_of(Hour hour) {
  const auto start = std::chrono::floor<std::chrono::days>(hour);
  const auto found = days_.find(start);
  return (found != days_.end() ? found : days_.emplace(start, read_day(start)).first)->second;
}

MeterSeries::Day MeterSeries::read_day(Hour start) const {
  const HourRange hours{start, start + 24h};
  Day day;
  const auto registers =
      record_.registers(channel_, hours.from - kBoundaryReach, hours.to + kBoundaryReach);
  for (Hour hour = hours.from; hour <= hours.to; hour += 1h) {
    if (auto found = find_boundary(hour, registers)) day.boundaries.emplace(hour, found);
  }
  const auto slots = record_.slots(channel_, hours);
  for (Hour hour = hours.from; hour < hours.to; hour += 1h) {
    auto& measured = day.hours[hour_in_day(hour)];
    measured = from_slots(hour, slots, complex_);
    if (measured && measured->source != Source::kFile) continue;
    if (const auto counted = from_boundaries(day, hour)) measured = counted;
  }
  for (const Instant time : record_.clock_changes(hours)) {
    day.clock_changed[hour_in_day(hour_of(time))] = true;
  }
  return day;
}

std::optional<Boundary> MeterSeries::find_boundary(Hour hour,
                                                   std::span<const Register> registers) const {
  const std::span near(
      std::ranges::lower_bound(registers, hour - kBoundaryReach, {}, &Register::time),
      std::ranges::upper_bound(registers, hour + kBoundaryReach, {}, &Register::time));
  std::optional<Boundary> found;
  for (const Source source : {Source::kStoredProfile, Source::kPoll, Source::kFile, Source::kAct}) {
    if (!found) found = from_source(hour, source, near);
  }
  if (const auto control = from_source(hour, Source::kOverride, near)) {
    const bool agrees = found && is_from_meter(found->source) &&
                        std::abs(*found->closing - *control->closing) < kDisplayStep;
    if (!agrees) found = control;
  }
  for (const Replacement& change : complex_.replacements()) {
    if (change.at == hour) apply_replacement(found, change, channel_);
  }
  return found;
}

std::optional<Boundary> MeterSeries::from_source(Hour hour, Source source,
                                                 std::span<const Register> registers) const {
  const Register* before = nullptr;
  const Register* after = nullptr;
  for (const Register& reading : registers) {
    if (reading.source != source) continue;
    if (reading.time < hour) before = &reading;
    if (reading.time >= hour && after == nullptr) after = &reading;
  }
  const auto taken = [&](const Register& reading) {
    return Boundary{hour, reading.count, reading.count, source, reading.marks};
  };
  if (after != nullptr && after->time == hour) return taken(*after);
  if (settings_.integral) {
    if (after != nullptr && after->time < hour + 30min) return taken(*after);
    if (before != nullptr && before->time >= hour - 30min) return taken(*before);
  }
  if (before == nullptr || after == nullptr || after->count < before->count ||
      !complex_.same_register(channel_, before->time, after->time)) {
    return std::nullopt;
  }
  const auto apart = after->time - before->time;
  const bool made_for_boundary = after->on_schedule && after->time - hour <= kBoundaryPollDelay;
  if (apart > settings_.interpolation && !made_for_boundary) return std::nullopt;
  const MicroWh count = before->count + mul_div(after->count - before->count,
                                                (hour - before->time).count(), apart.count());
  return Boundary{hour,   count, count,
                  source, 0,     {{{before->time, before->count}, {after->time, after->count}}}};
}

// Readings that a person entered never make a measured hour: they only reconcile.
std::optional<Measured> MeterSeries::from_boundaries(const Day& day, Hour hour) const {
  const auto& from = find_in(day.boundaries, hour);
  const auto& to = find_in(day.boundaries, hour + 1h);
  if (!from || !to || !is_from_meter(from->source) || !is_from_meter(to->source) ||
      !complex_.same_register(channel_, hour, hour + 1h)) {
    return std::nullopt;
  }
  const auto energy = energy_between(*from, *to);
  if (!energy) return std::nullopt;
  return Measured{*energy, to->marks, std::min(from->source, to->source), true};
}

}  // namespace metergate::metering
