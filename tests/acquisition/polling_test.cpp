#include <gmock/gmock.h>

#include "tests/rig/rig.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::acquisition {
namespace {

using rig::Rig;
using sim::FaultKind;
using sim::Model;
using test::at;
using testing::HasSubstr;

constexpr Channel kImport = Channel::kActiveImport;
constexpr sim::Wire kWire{.paced = true, .turnaround = 20ms};
const Instant morning = at("2026-03-02T10:20");

class EveryModel : public testing::TestWithParam<std::string> {};

TEST_P(EveryModel, GivesWhatTheMeterHolds) {
  Rig rig(morning);
  const sim::Meter& meter =
      rig.add("m", {.model = *sim::kModelNames.parse(GetParam()), .address = 7});
  rig.run_for(10s);

  const meter::Model& model = *rig.meters[0].model;
  ASSERT_EQ(rig.all<Poll>().size(), 1U) << rig.status().diagnosis;
  const Poll poll = rig.all<Poll>()[0];
  for (const Channel channel : kChannels) {
    const bool lacks = (model.name == "janitza-umg96" && channel >= Channel::kReactiveImport) ||
                       (model.name == "mercury-236" && channel == Channel::kActiveExport);
    ASSERT_EQ(poll.energy[channel].has_value(), !lacks) << kChannelNames(channel);
    if (lacks) continue;
    const MicroWh truth = meter.true_register(poll.time.wall, channel);
    EXPECT_LE(std::abs(*poll.energy[channel] - truth), model.step_at(truth) + kMicroWhPerWh);
  }
  const auto phases = meter.phases(poll.time.wall);
  for (std::size_t i = 0; std::cmp_less(i, model.phases); ++i) {
    EXPECT_NEAR(poll.instantaneous.voltage_v.at(i).value(), phases.at(i).volts, 0.1);
    EXPECT_NEAR(poll.instantaneous.current_a.at(i).value(), phases.at(i).amperes, 0.02);
    EXPECT_NEAR(poll.instantaneous.power_w.at(i).value(), phases.at(i).watts, 1);
    if (model.name.starts_with("schneider")) continue;
    EXPECT_NEAR(poll.instantaneous.power_factor.at(i).value(), phases.at(i).power_factor(), 0.002);
  }
  EXPECT_NEAR(poll.instantaneous.frequency_hz.value(), 49.99, 0.1);
  EXPECT_THAT(poll.serial.value_or("none"),
              HasSubstr(model.name == "janitza-umg96" ? "none" : "21000007"));
  EXPECT_EQ(rig.all<ClockDrift>().size(), model.has_clock ? 1U : 0U);
  EXPECT_EQ(meter.misuses(), 0);
  EXPECT_TRUE(rig.status().online);
}

TEST_P(EveryModel, TakesNoSentinelForAValue) {
  for (const auto kind : {FaultKind::kSentinel, FaultKind::kAllOnes}) {
    Rig rig(morning);
    rig.add("m", {.model = *sim::kModelNames.parse(GetParam())}).inject({.kind = kind});
    rig.run_for(10s);
    const Poll poll = rig.all<Poll>().at(0);
    EXPECT_EQ(poll.energy, Energies()) << sim::kFaultNames(kind);
    EXPECT_EQ(poll.instantaneous.voltage_v[0], std::nullopt) << sim::kFaultNames(kind);
  }
}

INSTANTIATE_TEST_SUITE_P(Polling, EveryModel, testing::ValuesIn(sim::kModelNames.all()));

TEST(Polling, WorksOverBothKindsOfTcp) {
  for (const auto transport : {link::Transport::kModbusTcp, link::Transport::kRtuOverTcp}) {
    Rig rig(morning, {}, transport);
    rig.add("m", {.model = Model::kAbbA44, .load = {}, .ct = {200, 5}, .vt = {10000, 100}});
    rig.run_for(10s);
    const Poll poll = rig.all<Poll>().at(0);
    EXPECT_EQ(poll.energy[kImport], 5000 * kMicroWhPerKwh);
    EXPECT_EQ(poll.ratios, (meter::StoredRatios{Ratio(40, 1), Ratio(100, 1)}));
  }
}

TEST(Polling, TariffsAddUpToTheRegister) {
  Rig rig(morning);
  rig.add("m", {.model = Model::kMercury234});
  rig.run_for(10s);
  const Poll poll = rig.all<Poll>().at(0);
  ASSERT_GE(poll.tariffs.size(), 2U);
  EXPECT_LE(std::abs(*poll.tariffs[0][kImport] + *poll.tariffs[1][kImport] - *poll.energy[kImport]),
            2 * kMicroWhPerWh);
}

TEST(Polling, KeepsItsRhythmAndAddsTheHourBoundary) {
  Rig rig(at("2026-03-02T10:20:30"));
  rig.add("m", {}, 10min);
  rig.run_for(45min);
  std::vector<std::string> times;
  for (const Poll& poll : rig.all<Poll>()) {
    times.push_back(rig.zone.format(poll.time.instant()).substr(11) +
                    (poll.at_boundary ? "!" : ""));
  }
  EXPECT_THAT(times, testing::ElementsAre("10:20:30+03:00", "10:30:30+03:00", "10:40:30+03:00",
                                          "10:50:30+03:00", "11:00+03:00!"));
}

TEST(Polling, AtTheBoundaryEveryMetersEnergyGoesFirst) {
  Rig rig(at("2026-03-02T10:58:30"), kWire);
  for (int address = 1; address <= 16; ++address) {
    rig.add(std::to_string(address),
            {.model = address % 2 == 0 ? Model::kMercury234 : Model::kAbbA44, .address = address});
  }
  rig.run_for(2min);
  int boundary_polls = 0;
  for (const Poll& poll : rig.all<Poll>()) {
    if (!poll.at_boundary) continue;
    ++boundary_polls;
    EXPECT_LT(poll.time.wall - at("2026-03-02T11:00"), 1300ms) << poll.meter;
  }
  EXPECT_EQ(boundary_polls, 16);
}

TEST(Polling, AReplacedMeterNeverCarriesTheOldSerialNumber) {
  for (const Model model : {Model::kSdm630, Model::kAbbA44, Model::kMercury234}) {
    Rig rig(morning, kWire);
    rig.add("m", {.model = model, .serial = 11111111}, 5s)
        .inject({.kind = FaultKind::kReplacement, .from = morning + 62s, .value = 22222222});
    rig.run_for(2min);
    for (const Poll& poll : rig.all<Poll>()) {
      EXPECT_EQ(poll.serial, *poll.energy[kImport] > kMicroWhPerKwh ? "11111111" : "22222222");
    }
    EXPECT_EQ(rig.all<Poll>().back().serial, "22222222");
  }
}

TEST(Polling, TheSerialNumberIsReadAtStartHourlyAfterAnOutageAndOnAJump) {
  Rig rig(morning);
  sim::Meter& meter = rig.add("m", {});
  int reads = 0;
  rig.port.tamper = [&](link::ByteView request, sim::Reply&) {
    reads += request[2] == 0xFC ? 1 : 0;
  };
  rig.run_for(30min);
  EXPECT_EQ(reads, 1);
  rig.run_for(20min);
  EXPECT_EQ(reads, 2);
  meter.inject({.kind = FaultKind::kSilence, .until = rig.clock.true_time() + 3min});
  rig.run_for(10min);
  EXPECT_EQ(reads, 3);
  meter.inject({.kind = FaultKind::kJump, .from = rig.clock.true_time()});
  rig.run_for(10min);
  EXPECT_EQ(reads, 4);
}

TEST(Polling, ARefusedReadIsSplitAndStaysSplit) {
  for (const auto kind : {FaultKind::kRefuseGaps, FaultKind::kShortReads}) {
    for (const Model model : {Model::kSdm630, Model::kAbbA44, Model::kEm340, Model::kWbMap3e}) {
      Rig rig(morning);
      rig.add("m", {.model = model}).inject({.kind = kind});
      rig.run_for(30s);
      const Poll first = rig.all<Poll>().at(0);
      EXPECT_TRUE(first.energy[Channel::kReactiveExport] && first.instantaneous.power_factor[2]);
      const auto refused = rig.status().traffic.errors_by(link::Cause::kRefused);
      rig.run_for(3h);
      EXPECT_EQ(rig.status().traffic.errors_by(link::Cause::kRefused), refused);
    }
  }
}

TEST(Polling, AMeterThatIgnoresAllButItsEnergyIsStillPolled) {
  for (const Model model : {Model::kSdm630, Model::kAbbA44, Model::kMercury234}) {
    Rig rig(morning);
    rig.add("m", {.model = model, .load = {}});
    rig.histories["m"].since = hour_of(morning - 24h);
    rig.port.tamper = [&](link::ByteView request, sim::Reply& reply) {
      const bool known =
          model == Model::kMercury234
              ? request[1] == 1 || (request[1] == 5 && request[2] + request[3] == 0)
              : link::high_first(request, 2) == (model == Model::kSdm630 ? 0x48 : 0x5000) &&
                    request[5] <= 4;
      if (!known) reply.clear();
    };
    rig.run_for(30min);
    rig.seen.clear();
    const auto timeouts = rig.status().traffic.errors_by(link::Cause::kTimeout);
    rig.run_for(5min);
    ASSERT_EQ(rig.all<Poll>().size(), 5U) << sim::kModelNames(model) << rig.status().diagnosis;
    EXPECT_EQ(rig.all<Poll>()[0].energy[kImport], 5000 * kMicroWhPerKwh);
    EXPECT_EQ(rig.all<Poll>()[0].serial, std::nullopt);
    EXPECT_EQ(rig.status().traffic.errors_by(link::Cause::kTimeout), timeouts);
  }
}

TEST(Polling, TheWrongModelIsNamedAsTheLikelyCause) {
  Rig rig(morning);
  rig.add("m", {});
  rig.meters[0].model = rig::shipped_models().find("abb-a44");
  rig.run_for(10s);
  EXPECT_THAT(rig.all<MeterHealth>().at(0).diagnosis, HasSubstr("check that the model is abb-a44"));
}

TEST(Polling, AnOutageIsReportedOnceEachWay) {
  Rig rig(morning);
  rig.add("m", {}).inject(
      {.kind = FaultKind::kSilence, .from = morning + 5min, .until = morning + 3h});
  rig.run_for(4h);
  const auto health = rig.all<MeterHealth>();
  ASSERT_EQ(health.size(), 3U);
  EXPECT_FALSE(health[1].online);
  EXPECT_THAT(health[1].diagnosis, HasSubstr("no reply"));
  EXPECT_LT(health[1].time.instant(), morning + 5min + 10s);
  EXPECT_TRUE(health[2].online);
  EXPECT_LT(health[2].time.instant(), morning + 3h + 62s);
}

TEST(Polling, PollNowAndAStepOfTheWallClockBringAPollForward) {
  Rig rig(morning);
  rig.add("m", {}, 1h);
  rig.run_for(10s);
  rig.scheduler().poll_now("m");
  rig.run_for(10s);
  rig.clock.set_wall_error(-14 * 24h);
  rig.run_for(10s);
  const auto polls = rig.all<Poll>();
  ASSERT_EQ(polls.size(), 3U);
  EXPECT_LT(polls[2].time.wall, polls[1].time.wall);
  EXPECT_GT(polls[2].time.uptime, polls[1].time.uptime);
}

// Polls of live meters in two simulated minutes, on a bus that they fill.
std::size_t polls_on_a_full_bus(int live, int dead) {
  Rig rig(morning, kWire);
  rig.settings.pause = 0ms;
  for (int address = 1; address <= live + dead; ++address) {
    sim::Meter& meter = rig.add(std::to_string(address), {.address = address}, 1s);
    if (address > live) meter.inject({.kind = FaultKind::kSilence});
  }
  rig.run_for(30s);
  std::size_t polls = 0;
  rig.sink = [&](const Observation& one) { polls += std::holds_alternative<Poll>(one) ? 1U : 0U; };
  rig.run_for(2min);
  return polls;
}

TEST(Polling, EightMetersTakeTheWiresOwnTime) {
  const double cycle_s = 120.0 * 8 / static_cast<double>(polls_on_a_full_bus(8, 0));
  EXPECT_NEAR(cycle_s, 1.36, 0.02);
}

TEST(Polling, DeadMetersHardlySlowTheOthers) {
  EXPECT_GT(polls_on_a_full_bus(28, 4) * 100, polls_on_a_full_bus(28, 0) * 94);
}

TEST(Polling, ADeadMeterGetsOneShortProbeAMinute) {
  Rig rig(morning);
  rig.add("m", {}, 1s).inject({.kind = FaultKind::kSilence});
  rig.run_for(5min);
  std::vector<std::string> probes;
  rig.port.tamper = [&](link::ByteView request, sim::Reply&) {
    probes.push_back(link::hex(request));
  };
  rig.run_for(10min + 3s);
  EXPECT_THAT(probes,
              testing::AllOf(testing::SizeIs(10), testing::Each("01 04 00 48 00 02 F1 DD")));
}

TEST(Stopping, DropsAHalfReadPollUnlessItMarksAnHour) {
  for (const bool at_boundary : {false, true}) {
    Rig rig(at(at_boundary ? "2026-03-02T10:59" : "2026-03-02T10:20"));
    rig.add("m", {.model = Model::kMercury234, .address = 17});
    rig.run_for(30s);
    rig.port.tamper = [&](link::ByteView request, sim::Reply&) {
      if (request[1] == 0x08) rig.port.stopping = true;  // the first request after the energy
    };
    for (int step = 0; step < 1000 && !rig.port.stopping; ++step) rig.run_for(100ms);
    ASSERT_TRUE(rig.port.stopping);
    EXPECT_EQ(rig.all<Poll>().size(), at_boundary ? 2U : 1U);
  }
}

}  // namespace
}  // namespace metergate::acquisition
