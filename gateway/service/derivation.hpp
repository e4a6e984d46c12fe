#pragma once

#include <optional>

#include "gateway/metering/profile.hpp"
#include "gateway/service/ledger.hpp"

namespace metergate::service {

// One channel of one meter, read from the store as it is asked for.
class StoredSeries {
 public:
  StoredSeries(const Ledger& ledger, const MeterState& meter, Channel channel);
  StoredSeries(const StoredSeries&) = delete;
  StoredSeries& operator=(const StoredSeries&) = delete;

  bool has_data() const { return readings_.meter().has_data(series_.channel()); }
  metering::MeterSeries& operator*() { return series_; }
  metering::MeterSeries* operator->() { return &series_; }

 private:
  store::Readings readings_;
  metering::MeasuringComplex complex_;
  metering::MeterSeries series_;
};

// One channel of a point, with all that the rules need. It must not outlive a change of readings.
class Derivation {
 public:
  Derivation(Ledger& ledger, const PointState& point, Channel channel);
  Derivation(const Derivation&) = delete;
  Derivation& operator=(const Derivation&) = delete;

  // A channel other than active import exists only once one of the point's meters has measured it.
  bool exists() const;
  metering::Profile& profile() { return *profile_; }
  metering::MeterSeries& meter() { return *meter_; }
  metering::MeterSeries* control() { return control_ ? &**control_ : nullptr; }

 private:
  Channel channel_;
  StoredSeries meter_;
  std::optional<StoredSeries> control_;
  metering::Restrictions restrictions_;
  metering::Restrictions control_restrictions_;
  metering::Estimator estimator_;
  std::optional<metering::Profile> profile_;
};

}  // namespace metergate::service
