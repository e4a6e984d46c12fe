#include <gmock/gmock.h>

#include "gateway/tables/table_files.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::metering {
namespace {

using test::hour;
using testing::HasSubstr;

TEST(Tables, EachShippedYearHasItsWorkingDays) {
  const Calendar calendar = tables::load_tables(1).calendar;
  for (const auto& [year, expected] :
       {std::pair{2023, 247}, {2024, 248}, {2025, 247}, {2026, 247}, {2027, 247}}) {
    int working = 0;
    for (Date day = *make_date(year, 1, 1); day <= *make_date(year, 12, 31); ++day)
      working += calendar.is_working(day) ? 1 : 0;
    EXPECT_EQ(working, expected) << year;
  }
  EXPECT_TRUE(calendar.is_working(*make_date(2025, 11, 1))) << "a working Saturday";
  EXPECT_FALSE(calendar.is_working(*make_date(2030, 6, 12)))
      << "a fixed holiday of an unknown year";
}

TEST(Tables, HourEightBeginsAtSevenInMoscow) {
  const Tables shipped = tables::load_tables(1);
  EXPECT_FALSE(shipped.is_planned_peak(hour("2026-03-02T06:00"), TimeZone::moscow()));
  EXPECT_TRUE(shipped.is_planned_peak(hour("2026-03-02T07:00"), TimeZone::moscow()));
  EXPECT_TRUE(shipped.is_planned_peak(hour("2026-03-02T20:00"), TimeZone::moscow()));
  EXPECT_FALSE(shipped.is_planned_peak(hour("2026-03-02T21:00"), TimeZone::moscow()));
}

TEST(Tables, ASitesFileReplacesAYearOrADivision) {
  const test::Scratch folder;
  folder.write(
      "own.toml",
      "[[calendar]]\nyear = 2026\ndays_off = ['03-02']\n"
      "[[day_zones]]\nname = 'two'\nmoscow_time = true\nzones = { night = '22-06', day = 'rest' }\n"
      "[[peak_hours]]\nprice_zone = 1\nyears = [2027]\nmonths = '9'\n");
  const Tables own = tables::load_tables(1, {folder.path()});
  EXPECT_FALSE(own.calendar.is_working(*make_date(2026, 3, 2)));
  EXPECT_TRUE(own.calendar.is_working(*make_date(2026, 3, 9)));
  EXPECT_EQ(
      own.zones_named("two")->zone_of(hour("2026-03-02T22:00"), *TimeZone::named("Asia/Omsk")),
      "night");
  EXPECT_EQ(own.peak_hours.of(*parse_month("2028-01")), HoursOfDay(1U << 8));
}

TEST(Tables, AMistakeNamesItsLine) {
  const auto refused = [](const std::string& text) {
    Tables into;
    return test::refusal(
        [&] { tables::add_tables(into, TomlSection::parse(text, "own.toml"), 1); });
  };
  EXPECT_THAT(refused("[[calendar]]\nyear = 2026\ndays_off = ['02-30']"),
              HasSubstr("own.toml:3: \"02-30\" is no day"));
  EXPECT_THAT(refused("[[day_zones]]\nname = 'x'\nzones = { a = '00-12', b = '11-24' }"),
              HasSubstr("overlaps"));
  EXPECT_THAT(refused("[[day_zones]]\nname = 'x'\nzones = { a = '00-12' }"), HasSubstr("no zone"));
  EXPECT_THAT(refused("[[peak_hours]]\nprice_zone = 1\nyears = [2027]\nmonths = '0-5'"),
              HasSubstr("1 to 24"));
}

}  // namespace
}  // namespace metergate::metering
