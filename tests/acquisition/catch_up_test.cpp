#include <gmock/gmock.h>

#include <random>

#include "gateway/acquisition/hour_set.hpp"
#include "tests/rig/rig.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::acquisition {
namespace {

using metering::Interval;
using metering::RegisterReading;
using sim::FaultKind;
using sim::Model;
using std::chrono::days;
using test::at;
using test::hour;

class CatchUpTest : public testing::Test {
 protected:
  static constexpr Channel kActive = Channel::kActiveImport;

  sim::Meter& add(sim::MeterSpec spec, days wanted) {
    spec.address = 17;
    since_ = hour_of(start_) - wanted;
    rig_.histories["m"].since = since_;
    meter_ = &rig_.add("m", spec, 10min);
    return *meter_;
  }

  std::map<Instant, Interval> intervals() const {
    std::map<Instant, Interval> all;
    for (const ProfileData& data : rig_.all<ProfileData>()) {
      for (const Interval& interval : data.intervals) all[interval.start] = interval;
    }
    return all;
  }
  std::map<Instant, RegisterReading> readings() const {
    std::map<Instant, RegisterReading> all;
    for (const ProfileData& data : rig_.all<ProfileData>()) {
      for (const RegisterReading& reading : data.readings) all[reading.time] = reading;
    }
    return all;
  }

  void expect_true_values() const {
    for (const auto& [start, interval] : intervals()) {
      const MicroWh truth = meter_->true_energy(start, interval.end());
      ASSERT_LE(std::abs(interval.energy[kActive].value() - truth), kMicroWhPerWh)
          << rig_.zone.format(start);
    }
    for (const auto& [time, reading] : readings()) {
      for (const Channel channel : kChannels) {
        const MicroWh truth = meter_->true_register(time, channel);
        ASSERT_LE(std::abs(reading.energy[channel].value_or(truth) - truth), 10 * kMicroWhPerWh)
            << rig_.zone.format(time);
      }
    }
  }
  void expect_caught_up() {
    ASSERT_FALSE(rig_.all<CaughtUp>().empty()) << rig_.status().catch_up.problem;
    EXPECT_EQ(rig_.all<CaughtUp>().back().until, hour_of(rig_.clock.instant()));
    EXPECT_EQ(rig_.status().catch_up.state, CatchUpState::kCaughtUp);
    EXPECT_EQ(meter_->misuses(), 0);
    expect_true_values();
  }
  std::int64_t requests() { return rig_.bus.traffic().requests; }

  const Instant start_ = at("2026-10-12T10:20");
  rig::Rig rig_{start_, {.paced = true, .turnaround = 20ms}};
  Hour since_;
  sim::Meter* meter_ = nullptr;
};

struct Ring {
  Model model;
  bool large;
  int newest_slot;
};

class MercuryRing : public CatchUpTest, public testing::WithParamInterface<Ring> {};

TEST_P(MercuryRing, IsReadWhereverItsNewestRecordLies) {
  const auto [model, large, newest_slot] = GetParam();
  const int slots = large ? 8192 : 4096;
  constexpr int kRecords = 4 * 48;
  add({.model = model,
       .since = hour_of(start_) - days(4),
       .mercury = {.large_ring = large,
                   .first_slot = (newest_slot - kRecords + 1 + slots) % slots}},
      days(3));
  rig_.run_for(1min);
  EXPECT_EQ(intervals().size(), 3U * 48);
  expect_caught_up();
}

// Both ends of the ring and of a bank, and pointers that could be of either generation.
INSTANTIATE_TEST_SUITE_P(
    Pointers, MercuryRing,
    testing::Values(Ring{Model::kMercury230, false, 0}, Ring{Model::kMercury230, false, 5},
                    Ring{Model::kMercury230, false, 256}, Ring{Model::kMercury230, false, 4095},
                    Ring{Model::kMercury234, true, 0}, Ring{Model::kMercury234, true, 16},
                    Ring{Model::kMercury234, true, 4096}, Ring{Model::kMercury234, true, 4101},
                    Ring{Model::kMercury236, true, 8191}, Ring{Model::kMercury234, false, 32}));

TEST_F(CatchUpTest, FortyDaysOfMercuryTakeLittleMoreThanTheirWireTime) {
  add({.model = Model::kMercury234}, days(40));
  while (rig_.all<CaughtUp>().empty() && rig_.clock.true_time() < start_ + 5min)
    rig_.run_for(100ms);
  const sim::Wire& wire = rig_.bus.wire();
  const auto bare = (wire.time_of(8 + 258) + wire.turnaround + wire.frame_gap()) * 40 * 48 / 17;
  EXPECT_LT((rig_.clock.true_time() - start_) / 1ms, bare / 1ms * 115 / 100);
  EXPECT_EQ(intervals().size(), 40U * 48);
  EXPECT_EQ(readings().size(), 40U);
  expect_caught_up();
}

TEST_F(CatchUpTest, MercuryIsReadToItsDepthAndThenLeftAlone) {
  add({.model = Model::kMercury230}, days(400));
  rig_.run_for(5min);
  EXPECT_THAT(intervals().size(), testing::AllOf(testing::Ge(4094U), testing::Le(4096U)));
  EXPECT_TRUE(readings().contains(at("2026-10-12")) && readings().contains(at("2026-10-11")) &&
              readings().contains(at("2026-10-01")) && readings().contains(at("2026-02-01")));
  expect_caught_up();
  const auto before = requests();
  rig_.restart();
  rig_.run_for(5min);
  EXPECT_LT(requests() - before, 20);
}

TEST_F(CatchUpTest, TimeBeforeAMeterWasInstalledIsNotZero) {
  add({.model = Model::kMercury234, .since = hour_of(start_) - days(2)}, days(300));
  rig_.run_for(1min);
  EXPECT_EQ(intervals().size(), 2U * 48);
  expect_caught_up();
}

TEST_F(CatchUpTest, StaleSlotsAreGapsAndIncompleteOnesAreMarked) {
  sim::Meter& meter = add({.model = Model::kMercury230}, days(10));
  meter.inject({.kind = FaultKind::kStaleRecords,
                .from = at("2026-10-04T10:00"),
                .until = at("2026-10-08T10:00")});
  meter.inject({.kind = FaultKind::kIncompleteRecords,
                .from = at("2026-10-09T10:00"),
                .until = at("2026-10-09T10:30")});
  meter.inject({.kind = FaultKind::kOffGridRecords,
                .from = at("2026-10-10T10:00"),
                .until = at("2026-10-10T14:00"),
                .value = 13});
  rig_.run_for(1min);
  EXPECT_EQ(intervals().size(), 6U * 48);
  EXPECT_EQ(intervals().at(at("2026-10-09T10:00")).marks, metering::kMarkNoSupply);
  EXPECT_EQ(intervals().at(at("2026-10-09T10:30")).marks, 0);
  expect_caught_up();
}

TEST_F(CatchUpTest, BlankSlotsBetweenRecordsAreHoursWithoutSupply) {
  add({.model = Model::kMercury234, .since = hour_of(start_) - days(9)}, days(3))
      .inject({.kind = FaultKind::kSupplyLoss,
               .from = at("2026-10-08T10:10"),
               .until = at("2026-10-10T15:40")});
  rig_.run_for(1min);
  EXPECT_EQ(intervals().size(), 3U * 48);
  const Interval dark = intervals().at(at("2026-10-09T12:00"));
  EXPECT_EQ(dark.energy[kActive], 0);
  EXPECT_EQ(dark.marks, metering::kMarkNoSupply);
  expect_caught_up();
}

TEST_F(CatchUpTest, MercuryFallsBackToSingleRecordsAndTakesAnAsciiPassword) {
  add({.model = Model::kMercury234,
       .profile_period = 15min,
       .mercury = {.constant = 5000, .ascii_password = true}},
      days(1))
      .inject({.kind = FaultKind::kShortReads});
  rig_.run_for(1min);
  EXPECT_EQ(intervals().size(), 96U);
  expect_caught_up();
}

TEST_F(CatchUpTest, AbbGivesEveryHoursRegistersWithTheChannelsJoined) {
  add({.model = Model::kAbbA44, .profile_period = 15min}, days(10));
  rig_.run_for(5min);
  ASSERT_EQ(readings().size(), 10U * 24 + 1);
  EXPECT_EQ(readings().begin()->first, since_);
  for (const auto& entry : readings())
    ASSERT_TRUE(entry.second.energy[kActive] && entry.second.energy[Channel::kActiveExport]);
  expect_caught_up();
}

TEST_F(CatchUpTest, AbbSkipsDoubtfulEntriesAndStopsAtItsDepth) {
  add({.model = Model::kAbbA44, .abb_depth = 300}, days(2000))
      .inject({.kind = FaultKind::kIncompleteRecords,
               .from = at("2026-10-09T10:00"),
               .until = at("2026-10-09T12:00")});
  rig_.run_for(3min);
  EXPECT_EQ(readings().size(), 298U);
  EXPECT_FALSE(readings().contains(at("2026-10-09T11:00")));
  expect_caught_up();
}

TEST_F(CatchUpTest, AbbLosesNoBlockWithTheReplyToNextBlock) {
  add({.model = Model::kAbbA44}, days(6));
  int nexts = 0;
  rig_.port.tamper = [&](link::ByteView request, sim::Reply& reply) {
    if (request[1] == 16 && link::high_first(request, 2) == 0x8700 && ++nexts % 3 == 0)
      reply.clear();
  };
  rig_.run_for(20min);
  EXPECT_EQ(readings().size(), 6U * 24 + 1);
  EXPECT_TRUE(rig_.all<NoProfile>().empty());
  expect_caught_up();
}

TEST_F(CatchUpTest, AbbMayHoldItsReplyForMostOfAMinute) {
  add({.model = Model::kAbbA44, .abb_search = 50s}, days(2));
  rig_.run_for(30min);
  EXPECT_EQ(readings().size(), 2U * 24 + 1);
  expect_caught_up();
}

class AnyProfile : public CatchUpTest, public testing::WithParamInterface<Model> {
 protected:
  std::size_t hours_read() const {
    return sim::is_mercury(GetParam()) ? intervals().size() / 2 : readings().size() - 1;
  }
};

TEST_P(AnyProfile, NewRecordsAreReadAfterEveryHourAlsoFromASlowClock) {
  add({.model = GetParam(), .clock_error = -100s}, days(1));
  rig_.run_for(4h + 45min);
  EXPECT_EQ(hours_read(), 24U + 5);
  EXPECT_EQ(rig_.all<CaughtUp>().back().until, hour("2026-10-12T15:00"));
}

TEST_P(AnyProfile, AnOutageOfThreeDaysIsReadBack) {
  add({.model = GetParam()}, days(1))
      .inject({.kind = FaultKind::kSilence, .from = start_ + 1h, .until = start_ + 73h});
  rig_.run_for(74h);
  EXPECT_EQ(hours_read(), 24U + 74);
  expect_caught_up();
}

TEST_P(AnyProfile, ResumesAfterARestart) {
  add({.model = GetParam()}, days(30));
  while (rig_.all<ProfileData>().size() < 2) rig_.run_for(1s);
  const Hour reached = rig_.all<ProfileData>().back().tried.from;
  const std::size_t parts = rig_.all<ProfileData>().size();
  rig_.restart(10s);
  rig_.run_for(10min);
  EXPECT_EQ(rig_.all<ProfileData>().at(parts).tried.to, reached);
  EXPECT_EQ(hours_read(), 30U * 24);
  expect_caught_up();
}

TEST_P(AnyProfile, GetsThroughABadLine) {
  add({.model = GetParam()}, days(10));
  std::mt19937 random(7);
  rig_.port.tamper = [&](link::ByteView, sim::Reply& reply) {
    const auto luck = random() % 25;
    if (luck == 0) reply.clear();
    if (luck == 1 && !reply.empty()) reply.back().bytes.back() ^= 1;
    for (sim::Chunk& chunk : reply) chunk.delay += luck == 2 ? 900ms : 0ms;
  };
  rig_.run_for(35min);
  EXPECT_EQ(hours_read(), 10U * 24);
  expect_caught_up();
}

TEST_P(AnyProfile, YieldsToLivePolling) {
  add({.model = GetParam()}, days(60));
  rig_.add("live", {.address = 2}, 5s);
  rig_.run_for(1min);
  std::optional<Stamp> last;
  for (const Poll& poll : rig_.all<Poll>()) {
    if (poll.meter != "live") continue;
    EXPECT_LT(poll.time.uptime - last.value_or(poll.time).uptime, 7500ms);
    last = poll.time;
  }
  EXPECT_GT(hours_read(), 100U);
}

TEST_P(AnyProfile, WaitsForATrustedTime) {
  add({.model = GetParam()}, days(1));
  rig_.time_trusted = false;
  rig_.run_for(2h);
  EXPECT_TRUE(rig_.all<ProfileData>().empty() && rig_.all<ClockDrift>().empty());
  EXPECT_EQ(rig_.status().catch_up.state, CatchUpState::kWaiting);
  rig_.scheduler().set_time_trusted(true);
  rig_.run_for(1min);
  expect_caught_up();
}

TEST_P(AnyProfile, ARangeIsReadAgainOnRequestEvenBeforeSince) {
  add({.model = GetParam()}, days(1));
  rig_.run_for(1min);
  rig_.seen.clear();
  rig_.scheduler().read_again("m", {hour("2026-09-20T03:00"), hour("2026-09-20T09:00")});
  rig_.run_for(1min);
  EXPECT_EQ(hours_read(), 6U);
  expect_true_values();
}

TEST_P(AnyProfile, AMeterWithoutOneIsReportedOnceAndRarelyAsked) {
  add({.model = GetParam(), .profile = false}, days(40));
  rig_.run_for(days(3));
  EXPECT_EQ(rig_.all<NoProfile>().size(), 1U);
  EXPECT_EQ(rig_.status().catch_up.state, CatchUpState::kNoProfile);
  EXPECT_LT(rig_.status().traffic.errors_by(link::Cause::kRefused), 100U);
  EXPECT_TRUE(rig_.all<CaughtUp>().empty() && intervals().empty());
  EXPECT_EQ(readings().contains(at("2026-10-01")), sim::is_mercury(GetParam()));
  expect_true_values();
}

TEST_P(AnyProfile, MarksWhatAClockChangeTouched) {
  add({.model = GetParam()}, days(2))
      .inject({.kind = FaultKind::kClockStep, .from = at("2026-10-11T12:10"), .value = 40});
  rig_.run_for(1min);
  std::vector<Instant> marked;
  for (const auto& [start, interval] : intervals()) {
    if (interval.marks == metering::kMarkClockChanged) marked.emplace_back(hour_of(start));
  }
  for (const auto& [time, reading] : readings()) {
    if (reading.marks == metering::kMarkClockChanged) marked.push_back(time - 1h);
  }
  EXPECT_THAT(marked, testing::ElementsAre(at("2026-10-11T12:00")));
}

INSTANTIATE_TEST_SUITE_P(CatchUp, AnyProfile, testing::Values(Model::kMercury234, Model::kAbbA44));

TEST(HourSet, AgreesWithASetOfHours) {
  std::mt19937 random(442);
  HourSet ranges;
  std::set<Hour> hours;
  for (int round = 0; round < 500; ++round) {
    const Hour from(std::chrono::hours(random() % 60));
    const HourRange range{from, from + std::chrono::hours(random() % 8)};
    const bool add = random() % 2 == 0;
    add ? ranges.add(range) : ranges.remove(range);
    for (Hour one = range.from; one < range.to; one += 1h) {
      if (add) hours.insert(one);
      if (!add) hours.erase(one);
    }
    ASSERT_EQ(ranges.size(), hours.size());
    for (const HourRange& own : ranges.ranges()) {
      ASSERT_TRUE(hours.contains(own.from) && !hours.contains(own.from - 1h) &&
                  !hours.contains(own.to));
    }
  }
}

}  // namespace
}  // namespace metergate::acquisition
