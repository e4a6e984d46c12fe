#include "gateway/analysis/register_watch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace metergate::analysis {
namespace {

constexpr double kStuckSteps = 5;
constexpr double kLeastStuckWh = 10;
constexpr std::chrono::seconds kLeastStuckTime = 10s;
constexpr std::chrono::seconds kSilence =
    15min;                             // past it, two polls say little of the time between
constexpr double kOutageShare = 0.05;  // of the energy that the power at both ends promised

double net_watts(const Instantaneous& values) {
  double sum = 0;
  for (std::size_t phase = 0; phase < 3 && std::cmp_less(phase, values.phases); ++phase) {
    if (!values.power_w[phase]) return 0;
    sum += *values.power_w[phase];
  }
  return sum;
}

double in_wh(MicroWh energy) { return static_cast<double>(energy) / kMicroWhPerWh; }
double in_wh(double watts, std::chrono::seconds time) {
  return watts * static_cast<double>(time.count()) / 3600;
}

}  // namespace

double RegisterWatch::step_wh(const Sample& sample) const {
  const MicroWh float_step = step_.float32 ? sample.counting().value_or(0) >> 23 : 0;
  return in_wh(std::max(step_.least, float_step));
}

std::optional<Finding> RegisterWatch::observe(const Poll& poll) {
  const auto imported = poll.registers[Channel::kActiveImport];
  if (!imported) return std::nullopt;
  const Sample sample{poll.time, net_watts(poll.values), *imported,
                      poll.registers[Channel::kActiveExport]};
  if (!last_ || sample.time < last_->time) {
    standstill_ = {sample.time};
    last_ = sample;
    return std::nullopt;
  }
  const bool moved = sample.imported != last_->imported ||
                     (sample.exported && last_->exported && sample.exported != last_->exported);
  const bool steady = sample.counting() && sample.watts * last_->watts > 0;
  const double watts = steady ? std::min(std::abs(sample.watts), std::abs(last_->watts)) : 0;
  const bool was_stuck = stuck_from_.has_value();
  auto change = moved ? on_move(sample) : on_standstill(sample, watts);

  // Most meters fall silent without supply. The outage shows afterwards, in what they did not
  // count, and is told once the register proves to be alive.
  const auto elapsed = sample.time - last_->time;
  const double counted = in_wh(sample.imported - last_->imported);
  if (elapsed > kSilence && sample.watts > 0 && counted >= 0 && !was_stuck &&
      counted + step_wh(sample) < kOutageShare * in_wh(watts, elapsed)) {
    idle_silence_ = {last_->time, sample.time};
  }
  last_ = sample;
  return change;
}

std::optional<Finding> RegisterWatch::on_move(const Sample& sample) {
  standstill_ = {sample.time};
  const auto silence = std::exchange(idle_silence_, std::nullopt);
  if (const auto from = std::exchange(stuck_from_, std::nullopt)) {
    return Finding{Kind::kStuckRegister, metering::Severity::kFault, "The register moves again.",
                   *from, sample.time};
  }
  if (!silence) return std::nullopt;
  return Finding{Kind::kSupplyOutage, metering::Severity::kWarning,
                 "The meter counted almost nothing while it was not heard, though it was loaded "
                 "before and after. The supply was probably off; ask the site.",
                 silence->first, silence->second};
}

std::optional<Finding> RegisterWatch::on_standstill(const Sample& sample, double watts) {
  if (stuck_from_ || watts == 0) return std::nullopt;
  // One silence may be an outage. Only a second is slow polling.
  const auto elapsed = sample.time - last_->time;
  if (elapsed <= kSilence || std::exchange(standstill_.had_silence, true)) {
    standstill_.uncounted_wh += in_wh(watts, std::min(elapsed, kSilence));
  }
  standstill_.loaded_polls = std::min(standstill_.loaded_polls + 1, kPollsToChange);
  if (standstill_.loaded_polls < kPollsToChange ||
      sample.time - standstill_.from < kLeastStuckTime ||
      standstill_.uncounted_wh < std::max(kStuckSteps * step_wh(sample), kLeastStuckWh)) {
    return std::nullopt;
  }
  stuck_from_ = standstill_.from;
  return Finding{
      Kind::kStuckRegister, metering::Severity::kFault,
      fmt::format("The register stands at {} kWh under a load of {:.0f} W, so use is not "
                  "counted. Compare it with the display: if that stands too, the meter "
                  "is faulty; if not, the model is wrong.",
                  format_shown_kwh(*sample.counting()), std::abs(sample.watts)),
      standstill_.from};
}

}  // namespace metergate::analysis
