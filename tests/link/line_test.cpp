#include <gmock/gmock.h>

#include "tests/rig/transcript.hpp"

namespace metergate::link {
namespace {

Request question(std::uint8_t number) {
  return {.frame = with_crc({1, number, 0}), .reply = {{1}, 8}, .refusal = {{1}, 4}};
}

Bytes answer_to(ByteView request) { return with_crc({1, request[1], 0xAA, 0xBB, 0xCC, 0xDD}); }

class LineTest : public testing::Test {
 protected:
  rig::Transcript wire_;
  Peer peer_{"m", 1, 300ms};
};

TEST_F(LineTest, KeepsTheGapAndThePauseBeforeARequest) {
  std::vector<Uptime> times;
  wire_.port.tamper = [&](ByteView request, sim::Reply& reply) {
    times.push_back(wire_.clock.now());
    reply = {{30ms, answer_to(request)}};
  };
  for (const Duration pause : {0ms, 0ms, 60ms}) {
    peer_.pause = pause;
    ASSERT_TRUE(wire_.line.exchange(peer_, question(1)));
  }
  EXPECT_EQ(times[1] - times[0], 30ms + 3645us);
  EXPECT_EQ(times[2] - times[1], 90ms + 3645us);
}

TEST_F(LineTest, OneLateReplyDoesNotShiftTheOthers) {
  for (Duration late = 310ms; late < 4s; late += 10ms) {
    wire_.port.tamper = [&](ByteView request, sim::Reply& reply) {
      reply = {{request[1] == 1 ? late : 30ms, answer_to(request)}};
    };
    for (std::uint8_t number = 0; number < 6; ++number) {
      const auto reply = wire_.line.exchange(peer_, question(number));
      ASSERT_TRUE(reply || number == 1);
      ASSERT_EQ(reply ? (*reply)[1] : number, number);
    }
  }
}

TEST_F(LineTest, ABabblingDeviceCannotHoldTheBusForEver) {
  wire_.port.tamper = [&](ByteView, sim::Reply& reply) {
    for (int i = 1; i < 8000; ++i) reply.push_back({i * 2ms, {0x55}});
  };
  const Uptime began = wire_.clock.now();
  const auto reply = wire_.line.exchange(peer_, question(1));
  EXPECT_THAT(reply.fault().detail, testing::HasSubstr("never quiet"));
  EXPECT_LT(wire_.clock.now() - began, 8s);
}

TEST_F(LineTest, WhatChangesAMetersStateIsSentOnce) {
  wire_.replies[hex(question(1).frame)] = hex(answer_to(question(1).frame));
  ASSERT_TRUE(wire_.line.exchange(peer_, question(1)));
  Request command = question(2);
  command.once = true;
  EXPECT_FALSE(wire_.line.exchange(peer_, command));
  EXPECT_EQ(wire_.sent.size(), 2U);
  EXPECT_FALSE(wire_.line.exchange(peer_, question(3)));
  EXPECT_EQ(wire_.sent.size(), 5U);
}

}  // namespace
}  // namespace metergate::link
