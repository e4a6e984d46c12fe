#include <gmock/gmock.h>

#include <set>

#include "tests/uplink/simulated_link.hpp"

namespace metergate::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class SenderTest : public testing::Test {
 protected:
  SenderTest() {
    link.run(1s);
    link.sent.clear();
  }

  // A centre that keeps only the sequence numbers.
  std::vector<std::string> answer(const std::string& payload) {
    pb::Up up;
    pb::Down down;
    if (!centre_up || !up.ParseFromString(payload)) return {};
    if (up.has_hello()) {
      down.mutable_welcome()->set_run(up.hello().run());
      down.mutable_welcome()->set_session(static_cast<std::int64_t>(up.hello().run() >> 1));
      return {down.SerializeAsString()};
    }
    const auto records = wire::unpack(up.upload()).value();
    if (records.empty() || records.front().sequence == ignored) return {};
    pb::Receipt& receipt = *down.mutable_receipt();
    receipt.set_session(up.upload().session());
    receipt.set_number(up.upload().number());
    receipt.set_attempt(up.upload().attempt());
    for (const auto& record : records) taken.push_back(record.sequence);
    return {down.SerializeAsString()};
  }

  void queue_months(int count) {
    for (int i = 0; i < count; ++i) link.queue(measured_run("shop", kMarch2, 744, i * Wh{7919}));
  }

  // The month of a site whose 32 points become ready, each hour, over `spread`.
  std::size_t month_of_traffic(wire::Span spread) {
    std::minstd_rand random(442);
    for (int hour = 0; hour < 744; ++hour) {
      for (int point = 0; point < 32; ++point) {
        auto run = measured_run(fmt::format("feeder-{}", point), kMarch2 + hour * 1h, 1, 0);
        run.hours.resize(kChannels.size(), run.hours[0]);
        metering::DayTotal total{run.point, Date(std::chrono::days(20514 + hour / 24)), {}, {24}};
        for (const Channel channel : kChannels) {
          auto& value = run.hours[static_cast<std::size_t>(channel)];
          value.channel = channel;
          value.value.energy = random() % 1'000'000;
          total.energy[channel] = random() % 24'000'000;
        }
        link.queue(run);
        if (hour % 24 == 23) link.queue(total);
        link.run(spread / 32);
      }
      link.run(1h - spread);
    }
    // MQTT with its topic, a TLS record, TCP/IP. A bare TCP acknowledgement follows each.
    constexpr std::size_t kMessage = 30 + 22 + 52;
    constexpr std::size_t kKeepAlive = std::size_t{2} * (2 + 22 + 52 + 52);
    std::size_t bytes = link.answer_bytes + link.answer_count * (kMessage + 52);
    for (const auto& sent : link.sent) bytes += sent.payload.size() + kMessage + 52;
    return bytes + std::size_t{744} * 12 * kKeepAlive;
  }

  bool centre_up = true;
  std::int64_t ignored = 0;  // the batch that begins with this gets no answer
  std::vector<std::int64_t> taken;
  SimulatedLink link{[this](const std::string& payload) { return answer(payload); }};
};

TEST_F(SenderTest, RecordsThatComeTogetherShareAMessageAndNoneWaitsLong) {
  const wire::Moment began = link.now;
  for (int i = 0; i < 32; ++i) {
    link.queue(measured_run("shop", kMarch2, 1, i));
    link.run(150ms);
  }
  link.run(2s);
  ASSERT_EQ(link.sent.size(), 2U);
  EXPECT_LE(link.sent[0].at - began, 3s);
  EXPECT_EQ(link.outbox.size(), 0U);
}

TEST_F(SenderTest, ARecordIsFoundEvenIfNobodyWakesTheUplink) {
  link.outbox.push(measured_run("shop", kMarch2, 1, 1));
  link.run(61s);
  EXPECT_EQ(link.outbox.size(), 0U);
}

TEST_F(SenderTest, SendsAgainWithinFiveSecondsThenEverMoreSeldomAndNeverGivesUp) {
  centre_up = false;
  queue_months(1);
  link.run(30 * 24h);
  EXPECT_LT(link.sent[1].at - link.sent[0].at, 5s);
  EXPECT_GT(link.sent[6].at - link.sent[5].at, 30s);
  EXPECT_LT(link.now - link.sent.back().at, 31min);
  EXPECT_LT(link.sent.size(), 2000U);
  std::set<wire::Moment::duration> pauses;
  for (std::size_t i = 20; i < 30; ++i) pauses.insert(link.sent[i + 1].at - link.sent[i].at);
  EXPECT_EQ(pauses.size(), 10U) << "there is no jitter";
  EXPECT_EQ(link.outbox.size(), 1U);
  EXPECT_THAT(link.sender->problem(), HasSubstr("no receiver answers"));
}

TEST_F(SenderTest, CatchesUpWithinSecondsOfAReceiverAnnouncingItself) {
  centre_up = false;
  queue_months(60);
  link.run(10h);
  centre_up = true;
  link.sender->receiver_ready(link.now);
  link.run(3s);
  EXPECT_EQ(link.outbox.size(), 0U);
  EXPECT_THAT(link.sender->problem(), IsEmpty());
}

TEST_F(SenderTest, ABacklogDrainsAtTheLinksSpeedWithNothingSentTwice) {
  link.time_per_kilobyte = 400ms;  // 20 kbit/s
  link.delay = [] { return 600ms; };
  queue_months(120);
  const wire::Moment began = link.now;
  while (link.outbox.size() > 0) link.run(100ms);
  int bytes = 0;
  for (const auto& sent : link.sent) bytes += static_cast<int>(sent.payload.size());
  EXPECT_LT(link.now - began, link.time_per_kilobyte * bytes / 1000 + 3s);
  EXPECT_EQ(taken.size(), 120U);
}

TEST_F(SenderTest, AReconnectionLeavesTheQueueAloneAndResendsAtOnce) {
  centre_up = false;
  queue_months(5);
  link.run(1h);
  link.sender->disconnected();
  link.run(1h);
  EXPECT_EQ(link.outbox.size(), 5U);
  centre_up = true;
  link.sender->connected();
  link.run(1s);
  EXPECT_THAT(taken, ElementsAre(1, 2, 3, 4, 5));
  EXPECT_EQ(link.outbox.size(), 0U);
}

TEST_F(SenderTest, RecordsLeaveOnlyFromTheHeadOfTheQueue) {
  ignored = 1;
  queue_months(6);
  link.run(1min);
  EXPECT_THAT(taken, ElementsAre(4, 5, 6));
  EXPECT_EQ(link.outbox.size(), 6U);
  ignored = 0;
  link.run(5min);
  EXPECT_EQ(link.outbox.size(), 0U);
}

TEST_F(SenderTest, AReceiptForTheOldStoreDropsNothingFromTheRestoredOne) {
  queue_months(1);
  link.run(750ms);
  ASSERT_EQ(link.sent.size(), 1U);
  link.outbox.replace({.incarnation = {.id = 2}});
  link.queue(measured_run("shop", kMarch2, 1, 5));
  link.run(160ms);  // the receipt has come
  EXPECT_EQ(link.outbox.size(), 1U);
  link.run(2s);
  EXPECT_THAT(taken, ElementsAre(1, 1));
}

TEST_F(SenderTest, OutlivesAStoreThatCannotRecordTheReceipt) {
  link.outbox.set_broken(true);
  queue_months(1);
  link.run(5s);
  EXPECT_THAT(link.sender->problem(), HasSubstr("the disk is full"));
  link.run(24h);
  EXPECT_EQ(taken.size(), 1U) << "a broken store must not spend the link's allowance";
  link.outbox.set_broken(false);
  link.run(1min);
  EXPECT_EQ(link.outbox.size(), 0U);
  EXPECT_THAT(link.sender->problem(), IsEmpty());
}

TEST_F(SenderTest, ARecordTooLargeForTheBrokerIsSetAsideAndTheRestGo) {
  link.queue(metering::SettlementRecord{.period = std::chrono::year(2026) / 3,
                                        .report = std::string(3 * kMiB, ' ')});
  queue_months(1);
  link.run(2s);
  EXPECT_THAT(taken, ElementsAre(2));
  EXPECT_THAT(link.outbox.copy().set_aside[1], HasSubstr("longer than"));
}

TEST_F(SenderTest, AMonthOf32PointsFitsInFiveMegabytes) {
  EXPECT_LT(month_of_traffic(8s), 5'000'000U);
  EXPECT_EQ(link.outbox.size(), 0U);
}

TEST_F(SenderTest, ItFitsEvenIfThePointsTrickleInForTwoMinutes) {
  EXPECT_LT(month_of_traffic(2min), 5'000'000U);
  EXPECT_EQ(link.outbox.size(), 0U);
}

TEST(Redial, IsQuickWhileAnOutageIsYoungAndSlowWhenItIsOld) {
  wire::Redial redial(1);
  wire::Moment now;
  int dials = 0;
  for (; now < wire::Moment(24h); ++dials) {
    const wire::Moment next = redial.after_failure(now);
    EXPECT_LE(next - now, now < wire::Moment(80s) ? 4s : 15min);
    redial.connected(next);  // and is dropped at once
    now = next;
  }
  EXPECT_LT(dials, 350);
  redial.connected(now);
  EXPECT_LE(redial.after_failure(now + 1h) - (now + 1h), 1s);
  EXPECT_NE(wire::Redial(1).after_failure(now), wire::Redial(442).after_failure(now));
}

}  // namespace
}  // namespace metergate::test
