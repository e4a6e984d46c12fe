// What must hold for any mix of files and acts. A failure prints its seed.
#include <algorithm>
#include <random>

#include "gateway/service/publishing.hpp"
#include "tests/station/station.hpp"

namespace metergate::test {
namespace {

constexpr int kCases = 12;

// A true load, and the pieces of it that reach the gateway.
class Story {
 public:
  explicit Story(unsigned seed) : random_(seed) {
    const bool integral = seed % 4 == 3;
    site = "[[meter]]\nname = 'check'\nmodel = 'manual'\n" +
           manual_point(
               "p",
               fmt::format(
                   "since = 2026-01-25\nmax_power_kw = 500\ncontrol_meter = 'check'\nrules = '{}'",
                   metering::kRulesNames.words.at(seed % 3)),
               integral ? "model = 'manual-integral'" : "model = 'manual'\nct = '100/3'");
    for (Hour one = kHours.from; one <= kHours.to; one += 1h) {
      registers_[one] = one == kHours.from ? 1'000'000 : registers_[one - 1h] + between(0, 9000);
    }
    for (int i = 0; i < 4; ++i) {
      if (!integral) add_intervals("p", between(1, 400));
      add_reading();
      add_reading();
    }
    add_intervals("check", between(1, 50));
    if (seed % 2 == 0) {
      const Hour from = some_hour();
      const Arguments until{{"until", text(from + 1h * between(1, 200))}};
      steps.emplace_back(
          [=](Station& station) { station.act("p", "meter-fault", text(from), until); });
    }
    ratio = integral ? Ratio() : Ratio(100, 3);
  }

  void shuffle() { std::ranges::shuffle(steps, random_); }

  static constexpr HourRange kHours{Hour(std::chrono::sys_days(std::chrono::year(2026) / 1 / 20)),
                                    Hour(std::chrono::sys_days(std::chrono::year(2026) / 3 / 10))};
  std::string site;
  Ratio ratio;
  std::vector<std::function<void(Station&)>> steps;
  std::map<Hour, Wh> readings;

 private:
  static std::string text(Hour one) { return TimeZone::moscow().format(one); }
  int between(int least, int most) {
    return least + static_cast<int>(random_() % unsigned(most - least + 1));
  }
  Hour some_hour() { return kHours.from + 1h * between(0, static_cast<int>(kHours.size()) - 1); }

  void add_intervals(const std::string& meter, int hours) {
    const Hour from = some_hour();
    const auto file = hours_csv(text(from), text(std::min(from + 1h * hours, kHours.to)),
                                [&](Hour one) { return registers_[one + 1h] - registers_[one]; });
    steps.emplace_back([=](Station& station) { station.import(meter, file); });
  }

  void add_reading() {
    const Hour one = some_hour();
    readings[one] = registers_[one];
    const auto file =
        fmt::format("time,register_kwh\n{},{}\n", text(one), format_kwh(readings[one]));
    steps.emplace_back([=](Station& station) { station.import("p", file); });
  }

  std::mt19937 random_;
  std::map<Hour, Wh> registers_;
};

std::vector<metering::HourValue> values_of(Station& station) {
  std::vector<metering::HourValue> values;
  for (const auto& one : station.hours("p")) values.push_back(one.value);
  return values;
}

// Time passes between the steps, so each is worked into a profile that already exists.
void play(Station& station, const Story& story) {
  station.clock.time = Story::kHours.from;
  for (const auto& step : story.steps) {
    step(station);
    station.clock.time += 24h * 4 + 7h;
    station.gateway().advance();
  }
  station.clock.time = at("2026-04-05");
}

class Properties : public testing::TestWithParam<int> {
 protected:
  Story story{static_cast<unsigned>(GetParam())};
  Station station{story.site};
};

TEST_P(Properties, FilledHoursAddUpToTheRegisterAndNoneIsNegative) {
  play(station, story);
  const auto values = values_of(station);
  ASSERT_EQ(values.size(), (HourRange{hour("2026-01-25"), hour("2026-04-05")}.size()));
  for (const auto& value : values) ASSERT_GE(value.energy.value_or(0), 0);

  // An integral meter's month is spread as a whole, so only its ends can be compared.
  const bool integral = story.ratio == Ratio();
  for (auto from = story.readings.begin(); std::next(from) != story.readings.end(); ++from) {
    const auto to = integral ? std::prev(story.readings.end()) : std::next(from);
    const auto hours = station.hours("p", {from->first, to->first});
    const bool set_aside =
        std::ranges::any_of(hours, [](const auto& one) { return one.value.marks != 0; });
    // With no gap hour to take up their rounding, measured hours stand as they are.
    const bool has_gap = std::ranges::any_of(
        hours, [](const auto& one) { return one.value.quality != metering::Quality::kMeasured; });
    if (has_gap && !set_aside && from->first >= values.front().start) {
      Wh sum = 0;
      for (const auto& one : hours) sum += one.value.energy.value();
      EXPECT_EQ(sum, to_primary(to->second * kMicroWhPerWh, story.ratio) -
                         to_primary(from->second * kMicroWhPerWh, story.ratio));
    }
    if (integral) break;
  }
}

TEST_P(Properties, ArrivalOrderDoesNotMatter) {
  play(station, story);
  Station other(story.site);
  story.shuffle();
  play(other, story);
  EXPECT_TRUE(values_of(station) == values_of(other));
}

TEST_P(Properties, IncrementalWorkEqualsAFullRecomputationWhichChangesNothing) {
  play(station, story);
  const auto before = station.hours("p");
  const Json backlog = station.run("status")["uplink"];
  station.gateway().transact([](service::Ledger& ledger) {
    ledger.touch(ledger.point("p"), kFirstHour);
    EXPECT_EQ(service::publish_all(ledger), 0);
  });
  EXPECT_TRUE(station.hours("p") == before);
  EXPECT_EQ(station.run("status")["uplink"], backlog);
}

INSTANTIATE_TEST_SUITE_P(Seed, Properties, testing::Range(0, kCases));

}  // namespace
}  // namespace metergate::test
