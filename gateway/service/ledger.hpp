#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "gateway/config/site.hpp"
#include "gateway/service/alerts.hpp"
#include "gateway/service/meter_state.hpp"
#include "gateway/store/store.hpp"

namespace metergate::service {

struct Now {
  Instant time;
  bool trusted = false;
  acquisition::Stamp stamp;
};

// Hours before `ended` may be published, and those before `fillable` may be filled.
struct Horizon {
  Hour ended;
  Hour fillable;

  bool operator==(const Horizon&) const = default;
};

struct PointState {
  const config::Point* settings = nullptr;
  store::PointId id{};
  std::optional<Horizon> derived;  // nothing while the store's hours may be stale
};

// What every use case works on: the site, its store, and the working state of its meters and
// points.
struct Ledger {
  Ledger(std::shared_ptr<const config::Site> configured, store::Store& opened, Now time);

  const TimeZone& zone() const { return site->gateway.zone; }
  // These throw InputError for an unknown name.
  MeterState& meter(std::string_view name);
  PointState& point(std::string_view name);

  // The meter's readings changed at `time` or later: its points are derived again from there.
  void touch(const MeterState& meter, Instant time, const std::string& cause = {});
  void touch(PointState& point, Instant time, const std::string& cause = {});

  // Reads again what it had copied from the store, as after a transaction that failed.
  void reread();

  metering::MeasuringComplex complex_of(const store::Readings& readings) const;

  std::shared_ptr<const config::Site> site;
  store::Store& store;
  Now now;
  bool polling = false;     // the daemon is running the buses
  metering::Tables tables;  // the site's, with imported calendars
  Alerts alerts;
  std::map<std::string, MeterState, std::less<>> meters;
  std::map<std::string, PointState, std::less<>> points;
};

}  // namespace metergate::service
