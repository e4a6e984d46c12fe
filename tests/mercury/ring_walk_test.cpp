#include "drivers/mercury/ring_walk.hpp"

#include <gmock/gmock.h>

#include "tests/support/scratch.hpp"

namespace metergate::mercury {
namespace {

using metering::kMarkClockChanged;
using metering::kMarkNoSupply;
using test::at;

// Half-hour slots of a meter with 500 pulses per kWh, so that a count is 1 Wh.
class Walk {
 public:
  explicit Walk(std::string_view newest, const TimeZone& zone = TimeZone::moscow(),
                bool at_newest = true)
      : zone_(zone), walk_({at(newest), 30min, 500, at_newest}, zone) {}

  Walk& record(std::string_view stamp, std::uint16_t wh, bool incomplete = false) {
    return run(stamp, 1, wh, incomplete);
  }
  Walk& run(std::string_view newest, int count, std::uint16_t wh, bool incomplete = false) {
    for (int i = 0; i < count; ++i) {
      walk_.feed({.stamp = zone_.local(at(newest) - i * 30min),
                  .period = 30min,
                  .incomplete = incomplete,
                  .counts = {{wh}}});
    }
    return *this;
  }
  Walk& blank() {
    walk_.feed({.blank = true});
    return *this;
  }

  // "10:00 5" for each interval, oldest first, with "!" for no supply and "~" for a clock change.
  std::vector<std::string> result() {
    walk_.finish();
    std::vector<std::string> lines;
    for (const auto& interval : walk_.take({kFirstHour, kEndOfTime})) {
      lines.push_back(TimeZone::moscow().format(interval.start).substr(11, 5) + " " +
                      std::to_string(*interval.energy[Channel::kActiveImport] / kMicroWhPerWh) +
                      ((interval.marks & kMarkNoSupply) != 0 ? "!" : "") +
                      ((interval.marks & kMarkClockChanged) != 0 ? "~" : ""));
    }
    return lines;
  }
  bool astray() const { return walk_.astray(); }

 private:
  TimeZone zone_;
  RingWalk walk_;
};

using testing::ElementsAre;

TEST(RingWalk, BlankSlotsAreZeroOnlyBetweenRecords) {
  EXPECT_THAT(Walk("2026-03-02T12:00")
                  .record("2026-03-02T12:00", 1)
                  .blank()
                  .record("2026-03-02T11:00", 2)
                  .blank()
                  .blank()
                  .result(),
              ElementsAre("10:30 2", "11:00 0!", "11:30 1"));
}

TEST(RingWalk, ARecordOfAnotherTimeIsAGapHoweverNearItsStamp) {
  for (const char* stale : {"2025-12-07T03:30", "2026-03-01T11:30", "2026-03-02T09:00"}) {
    EXPECT_THAT(Walk("2026-03-02T12:00")
                    .record("2026-03-02T12:00", 1)
                    .run(stale, 2, 999)
                    .record("2026-03-02T10:30", 2)
                    .result(),
                ElementsAre("10:00 2", "11:30 1"));
  }
}

TEST(RingWalk, AnOffGridStampStaysInItsSlot) {
  EXPECT_THAT(Walk("2026-03-02T12:00")
                  .record("2026-03-02T12:00", 1)
                  .record("2026-03-02T11:31", 2)
                  .record("2026-03-02T10:37", 3, true)
                  .record("2026-03-02T10:30", 4)
                  .result(),
              ElementsAre("10:00 4", "10:30 3!", "11:00 2", "11:30 1"));
}

TEST(RingWalk, TwoRecordsOfOneIntervalAddUp) {
  for (const char* cut : {"2026-03-02T11:07", "2026-03-02T11:22"}) {
    EXPECT_THAT(Walk("2026-03-02T11:30")
                    .record("2026-03-02T11:30", 1, true)
                    .record(cut, 2, true)
                    .run("2026-03-02T11:00", 2, 4)
                    .result(),
                ElementsAre("10:00 4", "10:30 4", "11:00 3!"));
  }
}

TEST(RingWalk, FollowsAClockThatWasSetForward) {
  EXPECT_THAT(
      Walk("2026-03-02T12:00").record("2026-03-02T12:00", 1).run("2026-03-02T10:30", 3, 2).result(),
      ElementsAre("09:00 2", "09:30 2", "10:00 2~", "11:30 1~"));
}

TEST(RingWalk, LosesNoEnergyToAClockThatWasSetBack) {
  EXPECT_THAT(Walk("2026-03-02T12:00")
                  .run("2026-03-02T12:00", 3, 1)
                  .run("2026-03-02T11:30", 3, 10)
                  .result(),
              ElementsAre("10:00 10", "10:30 11~", "11:00 11~", "11:30 1"));
}

TEST(RingWalk, AShiftFarFromTheNewestRecordSendsItBackThere) {
  EXPECT_TRUE(
      Walk("2026-03-02T12:00", TimeZone::moscow(), false).run("2026-03-02T10:00", 200, 1).astray());
}

TEST(RingWalk, EveryUtcHourOfALongOrShortDayComesOnce) {
  const TimeZone berlin = *TimeZone::named("Europe/Berlin");
  for (const char* newest : {"2026-10-25T06:00+00:00", "2026-03-29T06:00+00:00"}) {
    const auto lines = Walk(newest, berlin).run(newest, 20, 1).result();
    EXPECT_THAT(lines, testing::AllOf(testing::SizeIs(20), testing::Each(testing::EndsWith(" 1"))));
  }
}

}  // namespace
}  // namespace metergate::mercury
