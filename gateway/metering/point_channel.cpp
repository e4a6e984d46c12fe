#include "gateway/metering/point_channel.hpp"

namespace metergate::metering {

std::optional<Wh> PointChannel::measured(Hour hour) const {
  const auto& own = meter.measured(hour);
  if (!own || restrictions.allowed(hour) != Allowed::kMeter) return std::nullopt;
  return own->energy;
}

std::optional<Fill> PointChannel::from_control_meter(Hour hour) const {
  if (control == nullptr || restrictions.allowed(hour) > Allowed::kSubstitutes ||
      (control_restrictions != nullptr && control_restrictions->allowed(hour) != Allowed::kMeter)) {
    return std::nullopt;
  }
  const auto& value = control->measured(hour);
  return value ? std::optional(Fill{value->energy, Method::kControl, hour}) : std::nullopt;
}

std::optional<Fill> PointChannel::from_rated_power() const {
  if (!is_active_import()) return std::nullopt;
  if (terms.max_power) return Fill{*terms.max_power, Method::kMaxPower};
  if (terms.cable) return Fill{terms.cable->hourly_energy(), Method::kCable};
  return std::nullopt;
}

std::optional<Wh> PointChannel::total_between(const Boundary& from, const Boundary& to) const {
  if (restrictions.set_aside_within({from.at, to.at})) return std::nullopt;
  return meter.energy_between(from, to);
}

int PointChannel::period_number(Hour hour, const std::function<bool(Hour)>& known) const {
  const Month month = zone.month(hour);
  const Hour too_early = zone.hours_of(month - std::chrono::months(kLastHistoryPeriod)).to - 1h;
  Hour began = hour;
  while (began > std::max(too_early, terms.published.from) && !known(began - 1h)) began -= 1h;
  return static_cast<int>((month - zone.month(began)).count()) + 1;
}

}  // namespace metergate::metering
