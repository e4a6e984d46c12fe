#include "gateway/store/pruning.hpp"

namespace metergate::store {

std::optional<Hour> first_queued_hour(Store& store, PointId point) {
  return store.database.value<Hour>(
      "SELECT min(since) FROM queue WHERE subject = ? AND kind IN (?, ?)", point, Queued::kHours,
      Queued::kDayTotal);
}

void prune_hours(Store& store, PointId point, Hour before) {
  store.database.run("DELETE FROM hour_rows WHERE point = ? AND hour < ?", point, before);
  store.database.run("UPDATE points SET pruned_until = max(pruned_until, ?) WHERE id = ?", before,
                     point);
}

void stop_watching(Store& store, const std::string& point, Month before) {
  store.database.run("DELETE FROM watched_points WHERE point = ? AND period < ?", point,
                     format_month(before));
}

void prune_readings(Store& store, MeterId meter, Hour before) {
  const Instant cut = before;
  store.database.run("DELETE FROM intervals WHERE meter = ? AND start < ?", meter, cut);
  const Readings readings = store.readings(meter);
  for (const auto source : {metering::Source::kPoll, metering::Source::kStoredProfile}) {
    PerChannel<Instant> baselines;
    for (const Channel channel : kChannels) {
      const auto row = readings.last_usable(channel, source, cut);
      baselines[channel] = row ? row->time : cut;
    }
    store.database.run(
        "DELETE FROM registers WHERE meter = ? AND source = ? AND time < ? "
        "AND time NOT IN (?, ?, ?, ?)",
        meter, source, cut, baselines);
  }
}

}  // namespace metergate::store
