#include "gateway/analysis/estimate.hpp"

#include <numeric>

#include "gateway/analysis/backtest.hpp"
#include "tests/analysis/office.hpp"

namespace metergate::analysis {
namespace {

using test::hour;

class Estimate : public testing::Test {
 protected:
  std::optional<std::vector<Wh>> of(std::string_view from, int hours,
                                    std::optional<Wh> total = {}) {
    const Hour start = hour_of(zone.parse(from));
    return estimate_gap(office.series(), {start, start + 1h * hours}, total, calendar, zone);
  }
  bool busy_at_noon(std::string_view day, std::optional<Wh> total = {}) {
    const auto hours = of(day, 24, total).value();
    return hours[12] > 2 * hours[3];
  }

  metering::Calendar calendar;
  TimeZone zone = TimeZone::moscow();
  Office office{200};
};

TEST_F(Estimate, AddsUpToAnyTotalWithNoNegativeHour) {
  std::mt19937 random(5);
  for (int hole = 0; hole < 30; ++hole)
    office.set(office.first + 1h * (random() % 4000), 20, std::nullopt);
  for (const int hours : {1, 7, 50, 700}) {
    for (const Wh total : {Wh{0}, Wh{3}, Wh{20'000} * hours, Wh{9'000'000'000'000}}) {
      const auto filled = of("2025-04-02T15:00", hours, total).value();
      ASSERT_EQ(std::ssize(filled), hours);
      EXPECT_EQ(std::accumulate(filled.begin(), filled.end(), Wh{0}), total);
      EXPECT_GE(std::ranges::min(filled), 0);
    }
  }
}

TEST_F(Estimate, ReadsNeitherTheGapNorBeyondItsWindow) {
  const auto before = of("2025-04-02", 30);
  const HourRange gap{hour("2025-04-02"), hour("2025-04-03T06:00")};
  office.set(gap.from, 30, 999'999);
  office.set(estimation_window(gap).from - 100h, 100, 999'999);
  office.set(estimation_window(gap).to, 100, 999'999);
  EXPECT_EQ(of("2025-04-02", 30), before);
}

TEST_F(Estimate, NeedsOneMeasuredDay) {
  office.values.assign(24, 500);
  EXPECT_EQ(of("2025-01-14", 48), std::vector<Wh>(48, 500));
  office.values.assign(24, 0);
  EXPECT_EQ(of("2025-01-14", 2, 10), (std::vector<Wh>{5, 5}));
  office.values.resize(12);
  EXPECT_EQ(of("2025-01-14", 24), std::nullopt);
  EXPECT_EQ(of("2026-01-14", 1), std::nullopt);
}

TEST_F(Estimate, KeepsTheCalendarOnlyWhereTheSiteDoes) {
  EXPECT_TRUE(busy_at_noon("2025-06-11"));
  EXPECT_FALSE(busy_at_noon("2025-06-12"));
  metering::Calendar no_holidays;
  no_holidays.set({.year = 2025});
  office = Office(200, no_holidays);
  EXPECT_TRUE(busy_at_noon("2025-06-12"));
}

TEST_F(Estimate, ATotalRevealsADayOff) { EXPECT_FALSE(busy_at_noon("2025-04-02", 24 * 12'000)); }

TEST_F(Estimate, FollowsTheWallClockAcrossSummerTime) {
  zone = *TimeZone::named("Europe/Berlin");
  office = Office(77, calendar, zone);
  const auto monday = of("2025-03-31", 24).value();
  EXPECT_GT(monday[8], 2 * monday[7]);
  EXPECT_GT(monday[17], 2 * monday[18]);
  EXPECT_EQ(of("2025-03-30", 23).value().size(), 23U);
}

// Estimates are stored: these figures hold on every processor.
TEST_F(Estimate, IsTheSameEverywhere) {
  for (auto& value : office.values) *value *= 100'000'000;  // brings the last bits into view
  EXPECT_EQ(of("2025-04-02T06:00", 3),
            (std::vector<Wh>{1258009649615, 1266898137247, 4053985207997}));
}

TEST_F(Estimate, BeatsFourWeekdaysByATenthInTheBacktest) {
  office = Office(420);
  const std::array all{office.series()};
  const auto rows = backtest(all, {.gaps = 25}, calendar, zone);
  ASSERT_EQ(rows.size(), 3U);
  for (const auto& row : rows) {
    EXPECT_EQ(row.gaps, 25);
    EXPECT_LT(*row.statistical, 0.9 * *row.four_weekdays) << row.gap_hours;
    EXPECT_GT(row.last_year_gaps, 0);
    EXPECT_LT(row.last_year_gaps, 25);
  }
}

TEST_F(Estimate, TheBacktestScoresAKnownError) {
  office.values.assign(std::size_t{4} * 168, 100);
  office.values.insert(office.values.end(), {100, 300});
  const std::array all{office.series()};
  const auto rows = backtest(all, {.gap_hours = {2, 3}, .gaps = 1}, calendar, zone);
  EXPECT_EQ(rows[0].four_weekdays, 50);
  EXPECT_EQ(rows[0].last_year, std::nullopt);
  EXPECT_EQ(rows[1].gaps, 0);
  EXPECT_EQ(rows[1].statistical, std::nullopt);
}

}  // namespace
}  // namespace metergate::analysis
