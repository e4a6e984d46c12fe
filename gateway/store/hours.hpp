#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gateway/metering/hour.hpp"
#include "gateway/store/database.hpp"
#include "gateway/store/ids.hpp"

namespace metergate::store {

struct PointRow {
  std::optional<MeterId> meter;
  std::string terms;  // a digest of all that its hours were derived under
  Hour fresh_until;   // later hours may not agree with the readings yet
  std::string stale_cause;
  Hour pruned_until;  // earlier hours are gone, and are never derived again
};

struct DatedRevision {
  metering::HourRevision hour;
  Instant made;
  std::string cause;
};

// Points and their published hours. An old revision is never removed by a new one.
class Hours {
 public:
  explicit Hours(Database& database) : database_(database) {}

  PointId find_or_add_point(const std::string& name);
  PointRow point(PointId point) const;
  void set_terms(PointId point, MeterId meter, const std::string& terms);
  // `cause` explains the revisions that follow; empty for the passing of time.
  void mark_stale(PointId point, Hour from, const std::string& cause);
  void mark_fresh(PointId point, Hour until);

  std::int64_t add_change(Instant time, const std::string& cause);
  void add(PointId point, const metering::HourRevision& hour, std::int64_t change);
  // The donor and the marks can change within one revision.
  void update_notes(PointId point, const metering::HourRevision& hour);

  // The latest revisions, by hour.
  std::vector<metering::HourRevision> current(PointId point, Channel channel,
                                              HourRange hours) const;
  // By hour, channel and revision; those of one change only, if it is given.
  std::vector<metering::HourRevision> all(PointId point, HourRange hours,
                                          std::optional<std::int64_t> change = {}) const;
  std::vector<DatedRevision> history(PointId point, Channel channel, Hour hour) const;
  // From the first stored hour to the end of the last; empty if there is none.
  HourRange extent(PointId point) const;

 private:
  Database& database_;
};

}  // namespace metergate::store
