#include "gateway/service/derivation.hpp"

#include "gateway/analysis/estimate.hpp"
#include "gateway/service/expiry.hpp"

namespace metergate::service {
namespace {

// A control meter is unfit when it has expired, or when an act sets it aside as another point's
// billing meter.
metering::Restrictions control_restrictions(Ledger& ledger, const config::Point& point) {
  const MeterState& control = ledger.meter(*point.control_meter);
  std::vector<metering::Act> acts;
  for (const auto& [name, other] : ledger.points) {
    if (other.settings->meter != control.name()) continue;
    std::ranges::copy(store::in_force(ledger.store.documents.acts(other.id)),
                      std::back_inserter(acts));
  }
  std::erase_if(acts,
                [](const auto& act) { return act.kind == metering::ActKind::kAccessRefused; });
  return {point.terms, acts, {lapses_of(ledger, control).meter}, ledger.zone()};
}

metering::Estimator estimator_of(const Ledger& ledger) {
  return
      [&ledger](HourRange gap, std::optional<Wh> total, const metering::MeasuredLookup& measured) {
        const HourRange window = analysis::estimation_window(gap);
        std::vector<std::optional<Wh>> values;
        values.reserve(window.size());
        for (Hour hour = window.from; hour < window.to; hour += 1h)
          values.push_back(measured(hour));
        return analysis::estimate_gap({window.from, values}, gap, total, ledger.tables.calendar,
                                      ledger.zone())
            .value_or(std::vector<Wh>());
      };
}

}  // namespace

StoredSeries::StoredSeries(const Ledger& ledger, const MeterState& meter, Channel channel)
    : readings_(ledger.store.readings(meter.id)),
      complex_(ledger.complex_of(readings_)),
      series_(readings_, complex_, channel,
              {ledger.site->gateway.interpolation, meter.settings->integral}) {}

Derivation::Derivation(Ledger& ledger, const PointState& point, Channel channel)
    : channel_(channel),
      meter_(ledger, ledger.meter(point.settings->meter), channel),
      estimator_(estimator_of(ledger)) {
  const config::Point& settings = *point.settings;
  const MeterState& billing = ledger.meter(settings.meter);
  restrictions_ = {settings.terms, store::in_force(ledger.store.documents.acts(point.id)),
                   lapses_of(ledger, billing), ledger.zone()};
  if (settings.control_meter) {
    control_.emplace(ledger, ledger.meter(*settings.control_meter), channel);
    control_restrictions_ = control_restrictions(ledger, settings);
  }
  profile_.emplace(
      metering::PointChannel{settings.terms, ledger.tables, ledger.zone(), restrictions_, *meter_,
                             control(), &control_restrictions_},
      billing.settings->integral, estimator_);
}

bool Derivation::exists() const {
  return channel_ == Channel::kActiveImport || meter_.has_data() ||
         (control_ && control_->has_data());
}

}  // namespace metergate::service
