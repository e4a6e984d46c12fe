#pragma once

#include <optional>
#include <vector>

#include "drivers/mercury/decode.hpp"
#include "gateway/metering/readings.hpp"

namespace metergate::mercury {

// Dates the slots of the profile ring, which it is fed from newer to older.
//
// A slot's place says what its stamp should be, and a record with another stamp is left over from
// before an outage. But a clock that was set shifts every older slot, so a long enough run of
// records that are all a little out of place is believed, and the walk goes on from there.
class RingWalk {
 public:
  struct Start {
    Instant slot_end;  // of the first slot that will be fed
    std::chrono::minutes period{};
    int constant = 0;
    bool at_newest = true;  // otherwise the place was worked out from the time alone
  };

  RingWalk(Start start, TimeZone zone)
      : start_(start), zone_(std::move(zone)), next_end_(start.slot_end) {}

  void feed(const Record& record);
  void finish();  // nothing older will be fed

  Instant next_end() const { return next_end_; }
  // The end of the oldest record accepted. What is older may still change.
  std::optional<Instant> reached() const { return reached_; }
  // Slots since then, if older ones could give them a meaning; otherwise 0.
  std::size_t undecided() const;
  // It began at a place that a shift had made wrong: walk again from the newest record.
  bool astray() const { return astray_; }

  // Hands over the intervals within `hours`, oldest first, and forgets all from its start on.
  std::vector<metering::Interval> take(HourRange hours);

 private:
  struct Placed {
    Instant end;
    Record record;
    metering::Marks marks = 0;
    bool stamped_late = false;
  };

  std::optional<Instant> time_of(const Record& record, Instant near) const;
  Instant slot_of(Instant stamp) const;
  bool share_slot(const Record& record);
  void accept(const Record& record, Instant stamp);
  void follow_shift();

  Start start_;
  TimeZone zone_;
  Instant next_end_;
  std::optional<Instant> reached_;
  std::vector<Placed> placed_;
  std::vector<Record> waiting_;               // since the last one accepted
  std::optional<std::size_t> first_shifted_;  // among them
  std::size_t shifted_ = 0;
  metering::Marks next_marks_ = 0;
  bool astray_ = false;
};

}  // namespace metergate::mercury
