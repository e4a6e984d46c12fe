#include "gateway/daemon/inbox.hpp"

#include <gmock/gmock.h>
#include <poll.h>

#include <thread>

#include "tests/support/scratch.hpp"

namespace metergate::test {
namespace {

acquisition::Poll poll_at(Instant time) { return {.meter = "p", .time = {.wall = time}}; }

std::vector<Instant> poll_times(const std::vector<acquisition::Observation>& observations) {
  std::vector<Instant> times;
  for (const auto& one : observations) {
    if (const auto* poll = std::get_if<acquisition::Poll>(&one))
      times.push_back(poll->time.instant());
  }
  return times;
}

TEST(Inbox, WhatIsPutBackComesFirstAndDoesNotWakeTheLoop) {
  daemon::Inbox inbox;
  pollfd watched{inbox.descriptor(), POLLIN, 0};
  inbox.put(poll_at(Instant(1s)));
  EXPECT_EQ(::poll(&watched, 1, 0), 1);
  inbox.put_back(inbox.take());
  EXPECT_EQ(::poll(&watched, 1, 0), 0);
  auto taken = inbox.take();
  inbox.put(poll_at(Instant(2s)));
  inbox.put_back(std::move(taken));
  EXPECT_THAT(poll_times(inbox.take()), testing::ElementsAre(Instant(1s), Instant(2s)));
}

TEST(Inbox, WhenFullItKeepsThePollsAroundEachHour) {
  daemon::Inbox inbox(100);
  const Hour first = hour("2026-03-02");
  for (Instant time = first - 30s; time < first + 24h; time += 1min) inbox.put(poll_at(time));
  const auto times = poll_times(inbox.take());
  EXPECT_LE(times.size(), 100);
  EXPECT_TRUE(std::ranges::is_sorted(times));
  for (Hour boundary = first; boundary < first + 24h; boundary += 1h) {
    EXPECT_THAT(times, testing::IsSupersetOf({boundary - 30s, boundary + 30s}));
  }
  EXPECT_FALSE(inbox.take_overflow());
}

TEST(Inbox, PastThatTheOldestReadingsGoButNotAMetersLatestState) {
  daemon::Inbox inbox(100);
  inbox.put(acquisition::MeterHealth{.meter = "q", .online = true});
  inbox.put(acquisition::ProfileData{.meter = "q"});
  inbox.put(acquisition::MeterHealth{.meter = "q", .online = false});
  for (int i = 1; i <= 1000; ++i) inbox.put(poll_at(Instant(1h * i)));
  const auto kept = inbox.take();
  EXPECT_LE(kept.size(), 100);
  EXPECT_FALSE(std::get<acquisition::MeterHealth>(kept.front()).online);
  EXPECT_EQ(poll_times(kept).size(), kept.size() - 1);
  EXPECT_EQ(poll_times(kept).back(), Instant(1000h));
  EXPECT_TRUE(inbox.take_overflow());
}

TEST(Inbox, LosesNothingBetweenThreads) {
  daemon::Inbox inbox;
  const auto fill = [&] {
    for (int i = 0; i < 500; ++i) inbox.put(poll_at(Instant(1s * i)));
  };
  std::size_t taken = 0;
  {
    const std::array buses{std::jthread(fill), std::jthread(fill)};
    for (int i = 0; i < 200; ++i) taken += inbox.take().size();
  }
  EXPECT_EQ(taken + inbox.take().size(), 1000);
}

}  // namespace
}  // namespace metergate::test
