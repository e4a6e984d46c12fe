#include <gmock/gmock.h>

#include <random>

#include "tests/rig/rig.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::acquisition {
namespace {

using link::Cause;
using link::Transport;
using sim::FaultKind;
using sim::Model;
using testing::HasSubstr;

// A meter whose values stand still and all differ, read in many requests of equal length: any
// reply that is taken for another request's shows.
class BadLine : public testing::TestWithParam<Model> {
 protected:
  explicit BadLine(Transport transport = Transport::kSerial)
      : rig_(test::at("2026-03-02T10:20"), {.paced = true, .turnaround = 20ms}, transport),
        meter_(rig_.add("m", {.model = GetParam(), .address = 9, .load = {}}, 2s)) {
    if (!sim::is_mercury(GetParam())) meter_.inject({.kind = FaultKind::kShortReads, .value = 4});
    rig_.settings.timeout = 300ms;
  }

  void expect_only_right_polls(std::size_t at_least) {
    const auto polls = rig_.all<Poll>();
    EXPECT_GE(polls.size(), at_least) << rig_.status().diagnosis;
    for (const Poll& poll : polls) {
      for (const Channel channel : kChannels) {
        const MicroWh truth = meter_.spec().registers[channel];
        ASSERT_EQ(poll.energy[channel].value_or(truth), truth) << kChannelNames(channel);
      }
      for (std::size_t i = 0; i < 3; ++i) {
        const double volts = meter_.spec().volts.at(i);
        ASSERT_NEAR(poll.instantaneous.voltage_v.at(i).value_or(volts), volts, 0.01);
        ASSERT_EQ(poll.instantaneous.current_a.at(i).value_or(0), 0);
      }
      ASSERT_NEAR(poll.instantaneous.frequency_hz.value_or(49.99), 49.99, 0.01);
      ASSERT_EQ(poll.serial.value_or("21000009"), "21000009");
    }
  }
  std::uint64_t errors(Cause cause) { return rig_.status().traffic.errors_by(cause); }

  rig::Rig rig_;
  sim::Meter& meter_;
};

TEST_P(BadLine, ALateReplyIsNeverTakenForTheNextRequests) {
  for (int late_ms = 310; late_ms < 3000; late_ms += 53) {
    rig_.run_for(12s + late_ms * 1ms);
    int skip = late_ms % 7;
    rig_.port.tamper = [&](link::ByteView, sim::Reply& reply) {
      if (skip-- != 0) return;
      for (sim::Chunk& chunk : reply) chunk.delay += late_ms * 1ms;
    };
    rig_.run_for(4s);
    rig_.port.tamper = {};
  }
  expect_only_right_polls(200);
  EXPECT_GT(errors(Cause::kLate), 20U);
  EXPECT_EQ(rig_.all<MeterHealth>().size(), 1U);
}

TEST_P(BadLine, AMeterThatIsAlwaysLateGivesNothingWrongAndIsToldApart) {
  for (const int late_ms : {350, 500, 700, 850, 1000, 1300}) {
    meter_.inject(
        {.kind = FaultKind::kLateReply, .from = rig_.clock.true_time() + 5s, .value = late_ms});
    rig_.run_for(3min);
    EXPECT_THAT(rig_.status().diagnosis, HasSubstr("raise timeout_ms")) << late_ms;
    meter_.clear(rig_.clock.true_time(), FaultKind::kLateReply);
    rig_.run_for(70s);
  }
  expect_only_right_polls(10);
}

TEST_P(BadLine, RandomDamageCostsRetriesButNoWrongValue) {
  std::mt19937 random(442);
  rig_.port.tamper = [&](link::ByteView, sim::Reply& reply) {
    if (reply.empty()) return;
    switch (random() % 40) {
      case 0: reply.clear(); break;
      case 1: reply.back().bytes.back() ^= 0x10; break;
      case 2: reply.back().bytes.pop_back(); break;
      case 3: reply.insert(reply.begin(), {10ms, {9, 0xFF, 0}}); break;
      case 4: {
        const auto delay = random() % 2000 * 1ms;
        for (sim::Chunk& chunk : reply)
          chunk.delay += std::chrono::duration_cast<sim::Duration>(delay);
        break;
      }
      default: break;
    }
  };
  rig_.run_for(30min);
  expect_only_right_polls(200);
  for (const Cause cause : {Cause::kTimeout, Cause::kChecksum, Cause::kFraming, Cause::kLate}) {
    EXPECT_GT(errors(cause), 0U) << link::kCauseNames(cause);
  }
}

TEST_P(BadLine, AnEchoWorksWhenItIsExpected) {
  rig_.bus.inject({.kind = FaultKind::kEcho});
  rig_.settings.echo = true;
  rig_.run_for(10s);
  expect_only_right_polls(4);
  EXPECT_TRUE(rig_.all<Poll>().back().instantaneous.frequency_hz);
}

TEST_P(BadLine, AnUnexpectedEchoIsNamed) {
  rig_.bus.inject({.kind = FaultKind::kEcho});
  rig_.run_for(10s);
  EXPECT_TRUE(rig_.all<Poll>().empty());
  EXPECT_THAT(rig_.all<MeterHealth>().at(0).diagnosis, HasSubstr("set echo = true"));
}

TEST_P(BadLine, AnEchoWithNoMeterBehindItIsSilence) {
  rig_.bus.inject({.kind = FaultKind::kEcho});
  meter_.inject({.kind = FaultKind::kSilence});
  rig_.settings.echo = true;
  rig_.run_for(10s);
  EXPECT_THAT(rig_.all<MeterHealth>().at(0).diagnosis, HasSubstr("no reply"));
}

TEST_P(BadLine, AMissingEchoIsNamed) {
  rig_.settings.echo = true;
  rig_.run_for(10s);
  EXPECT_THAT(rig_.all<MeterHealth>().at(0).diagnosis, HasSubstr("set echo = false"));
}

TEST_P(BadLine, StrayZerosAndBurstsCostNoRetry) {
  rig_.bus.inject({.kind = FaultKind::kStrayZero});
  rig_.bus.inject({.kind = FaultKind::kBursts});
  rig_.run_for(10s);
  expect_only_right_polls(4);
  EXPECT_EQ(rig_.status().traffic.requests, rig_.status().traffic.replies);
  EXPECT_GT(rig_.scheduler().status().discarded_bytes, 0U);
}

TEST_P(BadLine, ALostAdapterIsClosedAtOnceAndReopenedWithBackOff) {
  const sim::Time gone = rig_.clock.true_time() + 9s;
  rig_.bus.inject({.kind = FaultKind::kVanish, .from = gone, .until = gone + 5min});
  rig_.run_until(gone + 2s);
  EXPECT_FALSE(rig_.port.is_open());
  rig_.run_until(gone + 5min);
  EXPECT_THAT(rig_.port.opens(), testing::AllOf(testing::Gt(30), testing::Lt(50)));
  EXPECT_FALSE(rig_.status().online);
  rig_.run_for(12s);
  EXPECT_TRUE(rig_.status().online);
  const auto health = rig_.all<BusHealth>();
  ASSERT_EQ(health.size(), 3U);
  EXPECT_TRUE(health[0].up && !health[1].up && health[2].up);
}

TEST_P(BadLine, LatencyIsTheMetersTurnaround) {
  rig_.run_for(10s);
  EXPECT_THAT(rig_.status().traffic.mean_latency,
              testing::AllOf(testing::Ge(20ms), testing::Lt(45ms)));
}

INSTANTIATE_TEST_SUITE_P(Serial, BadLine,
                         testing::Values(Model::kSdm630, Model::kAbbA44, Model::kMercury234));

class SerialServer : public BadLine {
 protected:
  SerialServer() : BadLine(Transport::kRtuOverTcp) {}
};

TEST_P(SerialServer, BytesQueuedBeforeAReconnectAreNotDecoded) {
  rig_.bus.inject({.kind = FaultKind::kStaleBytes});
  for (int i = 0; i < 20; ++i) {
    rig_.run_for(7s + i * 70ms);
    rig_.bus.inject({.kind = FaultKind::kVanish,
                     .from = rig_.clock.true_time() + i * 30ms,
                     .until = rig_.clock.true_time() + 3s});
  }
  expect_only_right_polls(20);
  EXPECT_GT(rig_.scheduler().status().discarded_bytes, 100U);
}

INSTANTIATE_TEST_SUITE_P(RtuOverTcp, SerialServer,
                         testing::Values(Model::kSdm630, Model::kMercury234));

class ModbusTcp : public BadLine {
 protected:
  ModbusTcp() : BadLine(Transport::kModbusTcp) {}
};

TEST_P(ModbusTcp, ALateReplyLeavesItInStep) {
  rig_.run_for(5s);
  meter_.inject({.kind = FaultKind::kLateReply, .count = 2, .value = 400});
  rig_.run_for(20s);
  expect_only_right_polls(11);
  EXPECT_EQ(errors(Cause::kTimeout), 2U);
}

TEST_P(ModbusTcp, AnEarlierTransactionsReplyIsPassedOver) {
  sim::Bytes previous;
  rig_.port.tamper = [&](link::ByteView, sim::Reply& reply) {
    const sim::Bytes stale = std::exchange(previous, sim::bytes_of(reply));
    if (!stale.empty()) reply.insert(reply.begin(), {1ms, stale});
  };
  rig_.run_for(10s);
  expect_only_right_polls(5);
}

TEST_P(ModbusTcp, AnotherUnitsReplyIsRefused) {
  rig_.port.tamper = [](link::ByteView, sim::Reply& reply) { ++reply.at(0).bytes.at(6); };
  rig_.run_for(20s);
  EXPECT_TRUE(rig_.all<Poll>().empty());
  EXPECT_THAT(rig_.status().diagnosis, HasSubstr("unit id"));
}

INSTANTIATE_TEST_SUITE_P(Tcp, ModbusTcp, testing::Values(Model::kSdm630));

}  // namespace
}  // namespace metergate::acquisition
