#include "drivers/sim/meter.hpp"

#include <algorithm>
#include <cmath>

#include "drivers/sim/mercury_meter.hpp"
#include "drivers/sim/modbus_meter.hpp"
#include "gateway/base/errors.hpp"

namespace metergate::sim {
namespace {

MicroWh from_kwh(double kwh) { return std::llround(kwh * 1e6) * 1000; }

// Taken of the integral, not of a difference, so that the parts of any range add up to the whole.
MicroWh percent_of(MicroWh integral, int percent) {
  return floor_div(integral, 100) * percent + floor_mod(integral, 100) * percent / 100;
}

bool changes_counting(FaultKind kind) {
  return kind >= FaultKind::kSupplyLoss && kind <= FaultKind::kReversedCt;
}

}  // namespace

double PhaseValues::power_factor() const {
  return watts == 0 ? 0 : watts / std::hypot(watts, vars);
}

std::unique_ptr<Meter> Meter::make(MeterSpec spec) {
  if (is_mercury(spec.model)) return std::make_unique<MercuryMeter>(std::move(spec));
  return std::make_unique<ModbusMeter>(std::move(spec));
}

Meter::Meter(MeterSpec spec) : spec_(std::move(spec)), clock_(spec_) {
  if (spec_.serial == 0) spec_.serial = static_cast<std::uint32_t>(21'000'000 + spec_.address);
  if (spec_.model == Model::kSdm120) spec_.phase_percent = {100, 0, 0};
}

void Meter::inject(const Fault& fault) {
  if (fault.kind < FaultKind::kSilence) {
    throw InputError("{} is a fault of a bus, not of a meter", kFaultNames(fault.kind));
  }
  if (fault.kind >= FaultKind::kSupplyLoss && fault.count) {
    throw InputError("{} goes by time, not by a count of replies", kFaultNames(fault.kind));
  }
  if (fault.kind == FaultKind::kClockStep) {
    clock_.step(fault.from, Duration(std::llround(fault.value.value_or(60) * 1e6)));
  } else {
    faults_.add(fault);
  }
  nights_ = {};
}

void Meter::clear(Time now, std::optional<FaultKind> kind) {
  faults_.end(now, kind);
  nights_ = {};
}

Time Meter::installed(Time now) const {
  Time latest = spec_.since;
  for (const auto& fault : faults_.all()) {
    if (fault.kind == FaultKind::kReplacement && fault.from <= now) {
      latest = std::max(latest, fault.from);
    }
  }
  return latest;
}

std::uint32_t Meter::serial(Time time) const {
  std::uint32_t next = spec_.serial;
  std::optional<double> given;
  for (const auto& fault : faults_.all()) {
    if (fault.kind != FaultKind::kReplacement || fault.from > time) continue;
    ++next;
    if (fault.from == installed(time)) given = fault.value;
  }
  return given ? static_cast<std::uint32_t>(*given) : next;
}

// The share of the load that the meter sees on one phase, counted from 1.
int Meter::signed_percent(int phase, Time time) const {
  int percent = spec_.phase_percent.at(static_cast<std::size_t>(phase - 1));
  for (const auto& fault : faults_.all()) {
    if (!changes_counting(fault.kind) || !fault.holds_at(time)) continue;
    if (fault.kind == FaultKind::kSupplyLoss) return 0;
    if (fault.kind == FaultKind::kStuckRegister || !fault.strikes(phase)) continue;
    if (fault.kind != FaultKind::kReversedCt) return 0;
    percent = -std::abs(percent);
  }
  return percent;
}

MicroWh Meter::counted(Time from, Time to, Channel channel, bool by_register) const {
  const bool importing = channel == Channel::kActiveImport || channel == Channel::kReactiveImport;
  const int reactive = channel >= Channel::kReactiveImport ? spec_.reactive_percent : 100;
  MicroWh sum = 0;
  while (from < to) {
    Time next = to;
    for (const auto& fault : faults_.all()) {
      if (!changes_counting(fault.kind)) continue;
      if (fault.until > from) next = std::min(next, fault.from > from ? fault.from : fault.until);
    }
    const int percent = signed_percent(1, from) + signed_percent(2, from) + signed_percent(3, from);
    const Load& source = importing == (percent > 0) ? spec_.load : spec_.generation;
    const auto until = [&](Time time) {
      return percent_of(percent_of(source.integral(time), std::abs(percent)), reactive);
    };
    if (!by_register || faults_.at(FaultKind::kStuckRegister, from) == nullptr) {
      sum += until(next) - until(from);
    }
    from = next;
  }
  return sum;
}

MicroWh Meter::true_energy(Time from, Time to, Channel channel) const {
  return counted(from, to, channel, false);
}

MicroWh Meter::true_register(Time time, Channel channel) const {
  const Time start = installed(time);
  MicroWh value = start == spec_.since ? spec_.registers[channel] : 0;
  value += counted(start, time, channel, true);
  for (const auto& fault : faults_.all()) {
    if (fault.kind != FaultKind::kStepBack || fault.from < start || fault.from > time) continue;
    if (!fault.value) {
      value -= counted(std::max(start, fault.from - 5min), fault.from, channel, true);
    } else if (channel == Channel::kActiveImport) {
      value -= from_kwh(*fault.value);
    }
  }
  return std::max<MicroWh>(value, 0);
}

MicroWh Meter::night_register(Time time, Channel channel) const {
  const Time start = installed(time);
  auto& known = nights_[channel];
  if (!known || known->installed != start || known->until > time) known = {start, start, 0};
  while (known->until < time) {
    const auto shown = known->until.time_since_epoch() + spec_.utc_offset;
    const Duration since_evening{floor_mod((shown + 1h).count(), Duration(24h).count())};
    const bool night = since_evening < 8h;
    const Time next = std::min(time, known->until + (night ? 8h : 24h) - since_evening);
    if (night) known->energy += counted(known->until, next, channel, true);
    known->until = next;
  }
  return known->energy + (start == spec_.since ? spec_.registers[channel] / 4 : 0);
}

MicroWh Meter::tariff_register(Time time, Channel channel, int tariff) const {
  if (tariff > 2) return 0;
  const MicroWh total = true_register(time, channel);
  if (tariff == 0) return total;
  const MicroWh night = std::min(total, night_register(time, channel));
  return tariff == 2 ? night : total - night;
}

std::array<PhaseValues, 3> Meter::phases(Time time) const {
  const double net = spec_.load.watts(time) - spec_.generation.watts(time);
  std::array<PhaseValues, 3> result;
  for (std::size_t index = 0; index < result.size(); ++index) {
    const int phase = static_cast<int>(index) + 1;
    auto& values = result[index];
    values.volts = spec_.volts[index];
    values.watts = net * signed_percent(phase, time) / 100;
    values.vars = values.watts * spec_.reactive_percent / 100;
    bool flows = true;
    for (const auto& fault : faults_.all()) {
      if (!fault.holds_at(time) || !fault.strikes(phase)) continue;
      if (fault.kind == FaultKind::kVoltage) values.volts = fault.value.value_or(190);
      if (fault.kind == FaultKind::kLostPhase) values.volts = 0;
      if (fault.kind == FaultKind::kOpenCt) flows = false;
    }
    const double volt_amperes =
        std::abs(net) * spec_.phase_percent[index] / 1e4 * std::hypot(100, spec_.reactive_percent);
    if (flows)
      values.amperes = volt_amperes / (values.volts > 0 ? values.volts : spec_.volts[index]);
  }
  return result;
}

PhaseValues Meter::all_phases(Time time) const {
  PhaseValues sum;
  for (const auto& phase : phases(time)) {
    sum.watts += phase.watts;
    sum.vars += phase.vars;
  }
  return sum;
}

MicroWh Meter::Distortion::operator()(MicroWh value, Channel channel) const {
  if (zero) return 0;
  if (channel == Channel::kActiveImport) value = std::max<MicroWh>(value + jump, 0);
  return modulus > 0 ? value % modulus : value;
}

Meter::Distortion Meter::take_distortion(Time now) {
  const auto amount = [&](FaultKind kind, double usual) {
    const auto fault = faults_.take(kind, now);
    return fault ? from_kwh(fault->value.value_or(usual)) : 0;
  };
  return {faults_.take(FaultKind::kZeroRegister, now).has_value(), amount(FaultKind::kJump, 1e5),
          amount(FaultKind::kWrap, 1e6)};
}

std::optional<FaultKind> Meter::take_sentinel(Time now) {
  for (const auto kind :
       {FaultKind::kSentinel, FaultKind::kAllOnes, FaultKind::kMaxInteger, FaultKind::kInfinity}) {
    if (faults_.take(kind, now)) return kind;
  }
  return std::nullopt;
}

}  // namespace metergate::sim
