#include <gmock/gmock.h>

#include "tests/station/station.hpp"

namespace metergate::test {
namespace {

std::string integral_site(const std::string& point, int category = 1) {
  return manual_point("p", "since = 2026-03-01\n" + point, "model = 'manual-integral'") +
         fmt::format("[[contract]]\nname = 'c'\npoints = ['p']\nprice_category = {}\n", category);
}

constexpr const char* kMarch = "time,register_kwh\n2026-03-01,1000\n2026-04-01,31000\n";

TEST(IntegralMeter, PeakHoursTakeUpToTheMaximumPower) {
  Station site(integral_site("max_power_kw = 80", 3));
  site.import("p", kMarch);
  EXPECT_EQ(site.hour("p", "2026-03-02T07:00"), "80.000 reconciled peak-hours");
  EXPECT_EQ(site.hour("p", "2026-03-02T06:00"), "14.400 reconciled peak-hours");
  EXPECT_EQ(site.hour("p", "2026-03-09T10:00"), "14.400 reconciled peak-hours") << "a day off";
  EXPECT_EQ(site.total("p", "2026-03-01", "2026-04-01"), 30'000'000);

  site.reconfigure(integral_site("max_power_kw = 150", 3));
  EXPECT_EQ(site.hour("p", "2026-03-02T07:00"), "102.041 reconciled peak-hours");
  EXPECT_EQ(site.hour("p", "2026-03-02T21:00"), "0.000 reconciled peak-hours");
  EXPECT_EQ(site.total("p", "2026-03-01", "2026-04-01"), 30'000'000);
}

TEST(IntegralMeter, PeakHoursAreMoscowsEastOfItToo) {
  Station site("price_zone = 2\n" + integral_site("max_power_kw = 500", 4), "Asia/Krasnoyarsk");
  site.import("p", kMarch);
  // Hours 5-8 and 13-17 in Moscow begin at 08:00 and 16:00 here: 9 on each of 21 days.
  EXPECT_EQ(site.hour("p", "2026-03-02T08:00"), "158.730 reconciled peak-hours");
  EXPECT_EQ(site.hour("p", "2026-03-02T07:00"), "0.000 reconciled peak-hours");
  EXPECT_EQ(site.hour("p", "2026-03-02T12:00"), "0.000 reconciled peak-hours");
}

TEST(IntegralMeter, ReadingsThatSpanMonthsAreSplitByHourCount) {
  Station site(integral_site(""));
  site.import("p", "time,register_kwh\n2026-02-28T23:59,0\n2026-05-01,1464\n");
  EXPECT_EQ(site.total("p", "2026-03-01", "2026-04-01"), 744'000);
  EXPECT_EQ(site.hour("p", "2026-04-30T23:00"), "1.000 reconciled even");
}

TEST(IntegralMeter, EachZoneIsSpreadOverItsOwnHours) {
  Station site(integral_site("", 2));
  site.import("p",
              "time,register_kwh,zone\n2026-03-01,100,day\n2026-03-01,50,night\n"
              "2026-04-01,1092,day\n2026-04-01,298,night\n");
  EXPECT_EQ(site.hour("p", "2026-03-02T07:00"), "2.000 reconciled even");
  EXPECT_EQ(site.hour("p", "2026-03-02T23:00"), "1.000 reconciled even");
  EXPECT_EQ(site.total("p", "2026-04-01", "2026-05-01"), 1'240'000) << "April borrows both zones";
  EXPECT_THAT(refusal([&] { site.import("p", "time,register_kwh,zone\n2026-05-01,1,peak\n"); }),
              testing::HasSubstr("data.csv:2: the meter's zones would be"));
}

TEST(IntegralMeter, AnUnreadMonthBorrowsAVolumeUnderThePeriodLimit) {
  Station site(integral_site("max_power_kw = 80"));
  site.import("p", kMarch);
  site.import("p", "time,register_kwh\n2025-05-01,0\n2025-06-01,744\n");
  EXPECT_EQ(site.total("p", "2026-04-01", "2026-05-01"), 30'000'000) << "the nearest read month";
  EXPECT_EQ(site.hour("p", "2026-05-10T10:00"), "1.000 substituted even 2025-05-01T00:00");
  EXPECT_EQ(site.hour("p", "2026-06-01T00:00"), "80.000 substituted max-power");
  EXPECT_THAT(site.explanation("p", "2026-05-10T10:00"),
              testing::HasSubstr("the volume of 2025-05"));
}

}  // namespace
}  // namespace metergate::test
