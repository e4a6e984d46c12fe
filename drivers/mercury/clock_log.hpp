#pragma once

#include <set>

#include "drivers/mercury/session.hpp"
#include "drivers/meter/driver.hpp"

namespace metergate::mercury {

// When a meter's clock was moved, by us or by anyone: the times just before and just after.
class ClockLog {
 public:
  explicit ClockLog(Session& session) : session_(session) {}

  void refresh();
  void add(LocalTime before, LocalTime after);
  void mark(metering::Interval& interval, const TimeZone& zone) const;
  void recheck();

 private:
  void add(ByteView entry);

  Session& session_;
  meter::Feature newest_;
  meter::Feature by_slot_;
  Bytes newest_seen_;
  std::set<LocalTime> times_;
};

}  // namespace metergate::mercury
