#include "gateway/metering/register_check.hpp"

#include <gmock/gmock.h>

#include "tests/support/scratch.hpp"

namespace metergate::metering {
namespace {

using testing::ElementsAre;
using enum Verdict;

constexpr RegisterLimits kLimits{.most_power = 60'000, .modulus = 100'000 * kMicroWhPerKwh};

MicroWh kwh(const char* text) { return parse_decimal(text, 9).value(); }

struct Followed {
  std::vector<Verdict> verdicts;
  MicroWh used = 0;
  int restarts = 0;
};

Followed follow(std::initializer_list<const char*> shown, std::chrono::seconds step = 1min) {
  RegisterTracker tracker(kLimits);
  Followed result;
  Instant time = test::at("2026-03-02");
  for (const char* one : shown) {
    const auto before = tracker.baseline();
    const Judgement judgement = tracker.judge(time += step, kwh(one));
    result.verdicts.push_back(judgement.verdict);
    result.restarts += judgement.restart ? 1 : 0;
    if (before && !judgement.restart) result.used += tracker.baseline()->value - before->value;
  }
  return result;
}

TEST(RegisterTracker, KeepsItsBaselineThroughZeros) {
  const Followed run = follow({"5000.0", "0", "0", "0", "5000.2"});
  EXPECT_THAT(run.verdicts, ElementsAre(kTrusted, kDropped, kDropped, kDropped, kTrusted));
  EXPECT_EQ(run.used, kwh("0.2"));
  EXPECT_EQ(follow({"5000", "0", "0", "0", "0", "5001"}, 24h).used, kwh("1")) << "however long";
}

TEST(RegisterTracker, RejectsWhatTheMeterCouldNotPass) {
  EXPECT_THAT(follow({"5000", "5012", "5001"}).verdicts, ElementsAre(kTrusted, kJumped, kTrusted));
  EXPECT_THAT(follow({"5000", "5012"}, 10min).verdicts, ElementsAre(kTrusted, kTrusted));
}

TEST(RegisterTracker, WrapsOnlyByAPlausibleStep) {
  EXPECT_EQ(follow({"99999.5", "0.25", "0.75"}).used, kwh("1.25"));
  EXPECT_THAT(follow({"99000", "0.25"}).verdicts, ElementsAre(kTrusted, kDropped));
  EXPECT_EQ(follow({"99999.5", "0", "99999.6"}).used, kwh("0.1")) << "zero is a power cut";
}

TEST(RegisterTracker, HoldsThroughASmallStepBack) {
  const Followed run = follow({"5000.5", "5000.1", "5000.4", "5000.7"});
  EXPECT_THAT(run.verdicts, ElementsAre(kTrusted, kHeld, kHeld, kTrusted));
  EXPECT_EQ(run.used, kwh("0.2"));
}

TEST(RegisterTracker, TakesARegisterThatCountsOnFromANewValueAsANewBaseline) {
  const Followed run = follow({"5000", "1", "2", "3", "4"}, 30min);
  EXPECT_THAT(run.verdicts, ElementsAre(kTrusted, kDropped, kDropped, kTrusted, kTrusted));
  EXPECT_EQ(run.restarts, 1);
  EXPECT_EQ(run.used, kwh("1"));
}

std::string review(std::initializer_list<const char*> shown) {
  std::vector<Entered> series;
  for (const char* one : shown)
    series.push_back({test::at("2026-01-01") + 720h * std::ssize(series), kwh(one)});
  std::vector<std::string> words;
  for (const Judgement& one : review_entered(series, kLimits)) {
    words.emplace_back(one.restart ? "restart" : kVerdictNames(one.verdict));
  }
  return join(words, " ");
}

TEST(EnteredReadings, ASlipOfThePenSpoilsOnlyItself) {
  EXPECT_EQ(review({"1000", "11000", "1200", "1300"}), "trusted jumped trusted trusted");
  EXPECT_EQ(review({"1000", "110", "1200", "1300"}), "trusted dropped trusted trusted");
  EXPECT_EQ(review({"5000", "0", "0.1", "5000.2"}), "trusted dropped dropped trusted");
}

TEST(EnteredReadings, ANewMeterRestartsTheCount) {
  EXPECT_EQ(review({"5000", "5", "80", "160"}), "trusted restart trusted trusted");
}

}  // namespace
}  // namespace metergate::metering
