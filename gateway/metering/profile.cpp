#include "gateway/metering/profile.hpp"

#include "gateway/metering/explanation.hpp"

namespace metergate::metering {

Profile::Profile(const PointChannel& point, bool integral, const Estimator& estimator)
    : point_(point),
      filler_(integral ? Filler(std::in_place_type<IntegralFill>, point)
                       : Filler(std::in_place_type<IntervalFill>, point, estimator)) {}

HourValue Profile::at(Hour hour) {
  if (const auto own = measured_at(hour)) return *own;
  return marked(std::visit([&](auto& filler) { return filler.fill(hour); }, filler_));
}

std::optional<HourValue> Profile::measured_at(Hour hour) {
  const auto energy = point_.measured(hour);
  if (!energy) return std::nullopt;
  return marked({hour, energy, Quality::kMeasured, Method::kMeter, std::nullopt,
                 point_.meter.measured(hour)->marks});
}

HourValue Profile::marked(HourValue value) {
  const bool by_meter = value.quality <= Quality::kReconciled;
  if (point_.restrictions.penalty(value.start, by_meter)) value.marks |= kMarkPenalty;
  if (point_.restrictions.allowed(value.start) != Allowed::kMeter) value.marks |= kMarkSetAside;
  if (point_.meter.clock_changed(value.start)) value.marks |= kMarkClockChanged;
  return value;
}

Hour Profile::first_affected(Hour hour) {
  return std::visit([&](auto& filler) { return filler.first_affected(hour); }, filler_);
}

const std::vector<Overrun>& Profile::overruns() const {
  return std::visit([](const auto& filler) -> const auto& { return filler.overruns(); }, filler_);
}

std::vector<std::string> Profile::explain(Hour hour) {
  const HourValue value = at(hour);
  return std::visit([&](auto& filler) { return explain_hour(point_, value, filler); }, filler_);
}

}  // namespace metergate::metering
