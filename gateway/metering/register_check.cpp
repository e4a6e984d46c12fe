#include "gateway/metering/register_check.hpp"

#include <algorithm>
#include <limits>

namespace metergate::metering {
namespace {

// Some meters refresh or save their registers only every few minutes.
constexpr auto kRegisterLag = 10min;
constexpr auto kLongestQuarantine = 1h;
constexpr auto kLongestIdleQuarantine = 24h;
constexpr std::size_t kReadAhead = 48;

MicroWh shown_of(MicroWh count, const RegisterLimits& limits) {
  return limits.modulus > 0 ? count % limits.modulus : count;
}

bool could_pass(MicroWh step, Count from, Instant until, const RegisterLimits& limits) {
  const auto time = std::max(until - from.time, 0s) + kRegisterLag;
  return step >= 0 && step <= limits.most_in(time, from.value);
}

// A step forward from the baseline, through the modulus if need be.
std::optional<Judgement> as_advance(Count baseline, Count reading, const RegisterLimits& limits) {
  MicroWh step = reading.value - shown_of(baseline.value, limits);
  // A meter that has just lost power shows zero, so zero itself is never taken for a wrap.
  const bool wrapped = step < 0 && limits.modulus > 0 && reading.value > 0 &&
                       step + limits.modulus < limits.modulus / 4;
  if (wrapped) step += limits.modulus;
  if (!could_pass(step, baseline, reading.time, limits)) return std::nullopt;
  return Judgement{.offset = baseline.value + step - reading.value, .wrapped = wrapped};
}

// The next two readings go on from the baseline as if this one had not been there.
bool is_slip_upwards(MicroWh baseline, MicroWh shown, std::span<const Entered> later) {
  return later.size() >= 2 && std::ranges::all_of(later.first(2), [&](const Entered& next) {
           return !next.new_meter && next.shown >= baseline && next.shown < shown;
         });
}

// The register goes on rising from here, and does not leap back to where it was.
bool starts_new_register(MicroWh baseline, const Entered& reading, std::span<const Entered> later,
                         const RegisterLimits& limits) {
  const auto far_from_old = [&](MicroWh shown) {
    return reading.shown < baseline ? shown < baseline / 2 : shown >= reading.shown;
  };
  if (later.empty() || !far_from_old(reading.shown) || !far_from_old(later[0].shown) ||
      later[0].shown == reading.shown ||
      !could_pass(later[0].shown - reading.shown, {reading.time, reading.shown}, later[0].time,
                  limits)) {
    return false;
  }
  later = later.first(std::min(later.size(), kReadAhead));
  return std::ranges::adjacent_find(later, [&](const Entered& a, const Entered& b) {
           const bool back = reading.shown < baseline ? b.shown >= baseline : b.shown < a.shown;
           return far_from_old(a.shown) && back;
         }) == later.end();
}

Judgement review_one(Count baseline, const Entered& reading, std::span<const Entered> later,
                     const RegisterLimits& limits) {
  const MicroWh before = shown_of(baseline.value, limits);
  if (const auto advance = as_advance(baseline, {reading.time, reading.shown}, limits)) {
    return is_slip_upwards(before, reading.shown, later) ? Judgement{Verdict::kJumped} : *advance;
  }
  if (starts_new_register(before, reading, later, limits)) {
    return {.restart = Break{baseline.time, reading.time}};
  }
  return {reading.shown < before ? Verdict::kDropped : Verdict::kJumped};
}

}  // namespace

MicroWh RegisterLimits::step_at(MicroWh value) const {
  return std::max(resolution, float32 ? value >> 23 : 0);
}

MicroWh RegisterLimits::most_in(std::chrono::seconds time, MicroWh value) const {
  constexpr MicroWh kCeiling = std::numeric_limits<MicroWh>::max() / 2;
  const Wh energy = mul_div(most_power, time.count(), 3600);
  if (energy >= kCeiling / kMicroWhPerWh) return kCeiling;
  return energy * kMicroWhPerWh + 2 * step_at(value);
}

Judgement RegisterTracker::judge(Instant time, MicroWh shown) {
  const Count reading{time, shown};
  Judgement judgement = baseline_ ? against_baseline(reading) : Judgement{};
  // Waiting must not make a jump plausible, so a run that began with one stays in quarantine.
  const bool continues = continues_quarantine(reading);
  if (continues && quarantine_->verdict == Verdict::kJumped) judgement = {Verdict::kJumped};

  if (is_usable(judgement.verdict)) {
    baseline_ = Count{time, shown + judgement.offset};
    quarantine_.reset();
    return judgement;
  }
  if (!continues || judgement.verdict != quarantine_->verdict) {
    quarantine_ = Quarantine{judgement.verdict, reading, reading, 0};
  }
  quarantine_->last = reading;
  ++quarantine_->readings;
  if (!quarantine_is_the_new_truth()) return judgement;

  judgement = {.restart = Break{baseline_->time, quarantine_->first.time}};
  baseline_ = reading;
  quarantine_.reset();
  return judgement;
}

Judgement RegisterTracker::against_baseline(Count reading) const {
  if (const auto advance = as_advance(*baseline_, reading, limits_)) return *advance;
  const MicroWh before = shown_of(baseline_->value, limits_);
  const MicroWh back = before - reading.value;
  if (back < 0) return {Verdict::kJumped};
  if (back <= std::min(limits_.most_in(kRegisterLag, before), before / 20)) {
    return {Verdict::kHeld, baseline_->value - reading.value};
  }
  return {Verdict::kDropped};
}

bool RegisterTracker::continues_quarantine(Count reading) const {
  return quarantine_ && could_pass(reading.value - quarantine_->last.value, quarantine_->last,
                                   reading.time, limits_);
}

// A register that keeps counting from its new value was reset or replaced. One that sits at zero
// is only broken.
bool RegisterTracker::quarantine_is_the_new_truth() const {
  const auto& [verdict, first, last, readings] = *quarantine_;
  const bool counting = last.value > first.value;
  return readings >= 3 && last.value > 0 &&
         last.time - first.time >= (counting ? kLongestQuarantine : kLongestIdleQuarantine);
}

std::vector<Judgement> review_entered(std::span<const Entered> series,
                                      const RegisterLimits& limits) {
  std::vector<Judgement> judgements;
  judgements.reserve(series.size());
  std::optional<Count> baseline;
  for (std::size_t i = 0; i < series.size(); ++i) {
    const Entered& reading = series[i];
    if (reading.new_meter) baseline.reset();
    Judgement judgement{.offset = reading.vouched_offset.value_or(0)};
    if (baseline && !reading.vouched_offset) {
      judgement = review_one(*baseline, reading, series.subspan(i + 1), limits);
    }
    if (is_usable(judgement.verdict)) baseline = {reading.time, reading.shown + judgement.offset};
    judgements.push_back(judgement);
  }
  return judgements;
}

}  // namespace metergate::metering
