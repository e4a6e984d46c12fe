// The energies and instantaneous values of a Mercury.
#include <algorithm>
#include <cmath>

#include "drivers/sim/mercury_meter.hpp"

namespace metergate::sim {
namespace {

constexpr std::chrono::days kDayStartsKept{123};

void append_energy(Bytes& bytes, std::int64_t wh) {
  append(bytes, Bytes{byte_of(wh, 2), byte_of(wh, 3), byte_of(wh, 0), byte_of(wh, 1)});
}

// The days that an energy array covers, the end left out.
std::optional<std::pair<Date, Date>> array_days(int array, int month, Date today) {
  using std::chrono::days;
  using std::chrono::months;
  const Month this_month = month_of(today);
  const Month january = this_month.year() / 1;
  switch (array) {
    case 1: return {{first_day(january), first_day(january + months(12))}};
    case 2: return {{first_day(january - months(12)), first_day(january)}};
    case 3: {
      if (month < 1 || month > 12) return std::nullopt;
      Month asked = january + months(month - 1);
      if (asked > this_month) asked -= months(12);
      return {{first_day(asked), first_day(asked + months(1))}};
    }
    case 4: return {{today, today + days(1)}};
    case 5: return {{today - days(1), today}};
    default: return std::nullopt;
  }
}

// In the meter's counts, for a selector without its phase.
std::optional<double> selected_counts(int selector, const PhaseValues& values, double hertz) {
  switch (selector) {
    case 0x00: return values.watts * 100;
    case 0x04: return values.vars * 100;
    case 0x08: return std::hypot(values.watts, values.vars) * 100;
    case 0x10: return values.volts * 100;
    case 0x20: return values.amperes * 1000;
    case 0x30: return values.power_factor() * 1000;
    case 0x40: return hertz * 100;
    default: return std::nullopt;
  }
}

Bytes instantaneous_bytes(double counts, int directions, bool wide) {
  const auto count =
      std::min<std::int64_t>(std::llround(std::abs(counts)), wide ? 0x3FFFFFFF : 0x3FFFFF);
  if (!wide) return {byte_of(count >> 16 | directions), byte_of(count), byte_of(count, 1)};
  Bytes bytes;
  append_energy(bytes, count | std::int64_t{directions} << 24);
  return bytes;
}

}  // namespace

// Form 0x11 gives one value, 0x16 those of all phases, and 0x14 the same with 4-byte powers.
Bytes MercuryMeter::instantaneous(int form, int selector, Time now) {
  if (selector == 0x70) return {0, 24};  // degrees inside the case
  const int quantity = selector & ~3;
  const bool has_total = quantity < 0x10 || quantity == 0x30;
  int first = selector & 3;
  int last = first;
  if (form != 0x11 && quantity != 0x40) {
    first = has_total ? 0 : 1;
    last = 3;
  }
  if (first == 0 && !has_total && quantity != 0x40) return misused();

  const auto each = phases(now);
  Bytes bytes;
  for (int phase = first; phase <= last; ++phase) {
    const auto values = phase == 0 ? all_phases(now) : each[static_cast<std::size_t>(phase - 1)];
    const auto counts = selected_counts(quantity, values, spec().hertz);
    if (!counts) return misused();
    const int directions = (values.watts < 0 ? 0x80 : 0) | (values.vars < 0 ? 0x40 : 0);
    append(bytes, instantaneous_bytes(*counts, has_total ? directions : 0,
                                      form == 0x14 && quantity < 0x10));
  }
  if (take_sentinel(now)) std::ranges::fill(bytes, 0xFF);
  return bytes;
}

Bytes MercuryMeter::energy(int array, int month, int tariff, Time now) {
  if (tariff > 4) return misused();
  if (array == 0) return energies(std::nullopt, now, tariff, now);
  if (array == 6) {
    Bytes bytes;
    const Wh total = tariff_register(now, Channel::kActiveImport, tariff) / kMicroWhPerWh;
    for (const int percent : spec().phase_percent) append_energy(bytes, total * percent / 100);
    return bytes;
  }
  const auto days =
      array_days(array & 7, month, std::chrono::floor<std::chrono::days>(clock().shown(now)));
  if (!days) return misused();
  const Time from = clock().first_showing(days->first);
  if (array > 8) return energies(std::nullopt, from, tariff, now);
  return energies(from, std::min(now, clock().first_showing(days->second)), tariff, now);
}

Bytes MercuryMeter::day_start(ByteView request, Time now) {
  const auto day = clock_time({from_bcd(request[4]), from_bcd(request[3]), from_bcd(request[2])});
  if (spec().model != Model::kMercury234 || request[1] != 0 || request[5] > 4 || !day) {
    return misused();
  }
  const Time then = clock().first_showing(*day);
  if (then > now || then < installed(now) || now - then > kDayStartsKept) {
    return status(Status::kBadRequest);
  }
  return energies(std::nullopt, then, request[5], now);
}

// The registers at `to`, less those at `from`. Arrays from before the installation hold zeros.
Bytes MercuryMeter::energies(std::optional<Time> from, Time to, int tariff, Time now) {
  const bool live = !from && to == now;
  const Distortion distortion = live ? take_distortion(now) : Distortion{};
  const auto sentinel = take_sentinel(now);
  const Time start = installed(now);
  Bytes bytes;
  for (const auto channel : kChannels) {
    const auto at = [&](Time time) {
      return distortion(tariff_register(time, channel, tariff), channel) / kMicroWhPerWh;
    };
    Wh value = 0;
    if (to >= start) value = std::max<Wh>(at(to) - (from ? at(std::max(*from, start)) : 0), 0);
    if (sentinel) value = sentinel == FaultKind::kMaxInteger ? 0x7FFFFFFF : -1;
    if (build_.one_direction && channel == Channel::kActiveExport) value = -1;
    append_energy(bytes, value);
  }
  return bytes;
}

}  // namespace metergate::sim
