#include <gmock/gmock.h>

#include <condition_variable>

#include "drivers/sim/server.hpp"
#include "gateway/acquisition/acquisition.hpp"
#include "tests/rig/rig.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::acquisition {
namespace {

// A Mercury and an SDM630 on a pseudo-terminal, and an ABB on Modbus TCP.
class Threads : public testing::Test {
 protected:
  Threads() {
    const sim::Time since = sim::system_now() - 48h;
    serial_.add({.model = sim::Model::kMercury234, .address = 17, .since = since});
    serial_.add({.since = since});
    network_.add({.model = sim::Model::kAbbA44, .since = since, .abb_search = 0ms});
    const std::string device = scratch_.path() / "rs485";
    server_.serve_pty(serial_, device);
    settings_.buses = {{.name = "serial", .device = device, .timeout = 60s, .pause = 0ms},
                       {.name = "network",
                        .transport = link::Transport::kModbusTcp,
                        .host = "127.0.0.1",
                        .port = server_.serve_tcp(network_, sim::Framing::kModbusTcp),
                        .timeout = 60s}};
    const auto& models = rig::shipped_models();
    settings_.meters = {{"mercury", models.find("mercury-234"), "serial", 17, 1h},
                        {"sdm", models.find("eastron-sdm630"), "serial", 1, 1h},
                        {"abb", models.find("abb-a44"), "network", 1, 1h}};
    acquisition_.configure(settings_);
  }

  // Takes the first such observation out of those seen, waiting for it if need be.
  template <class Kind, class Test>
  Kind next(Test test) {
    std::unique_lock lock(mutex_);
    auto found = seen_.end();
    const bool came = more_.wait_for(lock, 120s, [&] {
      found = std::ranges::find_if(seen_, [&](const Observation& one) {
        return std::holds_alternative<Kind>(one) && test(std::get<Kind>(one));
      });
      return found != seen_.end();
    });
    if (!came) throw Failure("gave up waiting for an observation");
    Kind one = std::get<Kind>(*found);
    seen_.erase(found);
    return one;
  }
  template <class Kind>
  Kind next_of(const std::string& meter) {
    return next<Kind>([&](const Kind& one) { return one.meter == meter; });
  }

  test::Scratch scratch_;
  sim::Bus serial_;
  sim::Bus network_;
  sim::Server server_;
  Settings settings_;
  std::mutex mutex_;
  std::condition_variable more_;
  std::vector<Observation> seen_;
  Acquisition acquisition_{[this](Observation one) {
    const std::scoped_lock lock(mutex_);
    seen_.push_back(std::move(one));
    more_.notify_all();
  }};
};

TEST_F(Threads, PollAndCatchUpOnEveryBus) {
  acquisition_.set_time_trusted(true);
  for (const char* meter : {"mercury", "abb"})
    acquisition_.set_history(meter, {hour_of(link::system_clock().instant() - 24h)});
  for (const char* meter : {"mercury", "sdm", "abb"}) EXPECT_TRUE(next_of<Poll>(meter).serial);
  EXPECT_FALSE(next_of<ProfileData>("mercury").intervals.empty());
  EXPECT_GE(next_of<ProfileData>("abb").readings.size(), 24U);
  EXPECT_TRUE(acquisition_.status().at(1).meters.at(0).online);
  EXPECT_EQ(acquisition_.heartbeats().size(), 2U);
  EXPECT_THAT(test::refusal([&] { acquisition_.read_again("sdm", {}); }),
              testing::HasSubstr("keeps no load profile"));
  EXPECT_THAT(test::refusal([&] { acquisition_.poll_now("other"); }),
              testing::HasSubstr("is on no bus"));
}

TEST_F(Threads, OnlyAChangedBusRestartsAndKeepsItsHistory) {
  acquisition_.set_time_trusted(true);
  acquisition_.set_history("mercury", {hour_of(link::system_clock().instant() - 24h)});
  next_of<CaughtUp>("mercury");
  next_of<Poll>("abb");
  settings_.meters[1].poll = 2h;
  acquisition_.configure(settings_);
  EXPECT_TRUE(acquisition_.status().at(1).meters.at(0).online);
  next_of<CaughtUp>("mercury");
  EXPECT_TRUE(acquisition_.status().at(0).meters.at(0).catch_up.until);
}

TEST_F(Threads, ALostPortIsNoticedBetweenPollsAndTakenUpAgain) {
  next_of<Poll>("sdm");
  server_.with([&] { serial_.inject({.kind = sim::FaultKind::kVanish}); });
  EXPECT_EQ(next<BusHealth>([](const BusHealth& health) { return !health.up; }).bus, "serial");
  server_.with([&] { serial_.clear(sim::system_now()); });
  next_of<Poll>("sdm");
}

TEST_F(Threads, StopDoesNotWaitForASilentMeter) {
  next_of<Poll>("sdm");
  server_.with([&] { serial_.inject({.kind = sim::FaultKind::kSilence}); });
  std::atomic<bool> asked = false;
  const auto trace = acquisition_.trace("serial", [&](const link::TraceFrame&) {
    asked = true;
    asked.notify_all();
  });
  acquisition_.poll_now("sdm");
  asked.wait(false);
  const auto scan = acquisition_.scan("serial", {}, rig::shipped_models());
  const link::Uptime began = link::system_clock().now();
  acquisition_.stop();
  EXPECT_LT(link::system_clock().now() - began, 50s);  // the timeout is a minute
  EXPECT_EQ(scan->progress().problem, "the bus was stopped");
}

TEST_F(Threads, AScanRunsOnTheWorker) {
  const auto scan = acquisition_.scan("network", {.last_address = 1}, rig::shipped_models());
  EXPECT_THAT(scan->wait(120s).found.at(0).models, testing::ElementsAre("abb-a44"));
}

}  // namespace
}  // namespace metergate::acquisition
