// Meters that remember: what the gateway missed is read back, not substituted.
#include <gmock/gmock.h>

#include "tests/scenarios/substation.hpp"

namespace metergate::test {
namespace {

class StoredProfile : public testing::TestWithParam<const char*> {
 protected:
  void expect_true_total(const char* from, const char* to) {
    EXPECT_NEAR(double(site.total("p", from, to)),
                double(meter.true_energy(at(from), at(to))) / 1e6, 60);
  }

  Substation site{"2026-03-10T08:50",
                  polled_point(GetParam(), "2026-03-01", "", "max_power_kw = 50")};
  sim::Meter& meter =
      site.install("p", {.since = at("2026-02-20"), .load = sim::Load::constant(3000)});
};

TEST_P(StoredProfile, TheFirstStartReadsBackToSinceWithoutFillingFirst) {
  site.run_until("2026-03-10T12:20");
  EXPECT_EQ(site.qualities("p", "2026-02-01", "2026-04-01"), "228 measured");
  expect_true_total("2026-03-01", "2026-03-10T12:00");
  for (const auto& one : site.hours("p")) ASSERT_EQ(one.revision, 1);
  EXPECT_TRUE(site.events("gap").empty());
}

TEST_P(StoredProfile, AnOutageIsFilledAndThenSupersededByTheMetersOwnHours) {
  meter.inject({.kind = sim::FaultKind::kSilence,
                .from = at("2026-03-10T10:20"),
                .until = at("2026-03-11T10:20")});
  site.run_until("2026-03-11T09:00");
  EXPECT_THAT(site.hour("p", "2026-03-10T15:00"), testing::HasSubstr("substituted"));
  site.run_until("2026-03-11T12:20");
  EXPECT_EQ(site.hour("p", "2026-03-10T15:00"), "3.000 measured meter");
  EXPECT_EQ(site.revision("p", "2026-03-10T15:00"), 2);
  EXPECT_TRUE(site.events("gap").at(0).cleared);
}

TEST_P(StoredProfile, HoursOfAGatewayThatWasOffAreNeverFilled) {
  site.run_until("2026-03-10T10:20");
  site.power_cut_until("2026-03-14T10:20");
  site.run_until("2026-03-14T11:20");
  EXPECT_EQ(site.qualities("p", "2026-03-10", "2026-03-14T11:00"), "107 measured");
  EXPECT_EQ(site.revision("p", "2026-03-12T15:00"), 1);
}

INSTANTIATE_TEST_SUITE_P(Models, StoredProfile,
                         testing::Values("mercury-230", "mercury-234", "abb-a44"));

TEST(Mercury, AnHourWithoutSupplyIsAMeasuredZeroAndRatiosApply) {
  Substation site("2026-03-10T08:50",
                  polled_point("mercury-234", "2026-03-09", "ct = '200/5'\nvt = '10000/100'"));
  site.install("p", {.load = sim::Load::constant(300)})
      .inject({.kind = sim::FaultKind::kSupplyLoss,
               .from = at("2026-03-09T10:00"),
               .until = at("2026-03-09T14:00")});
  site.run_until("2026-03-10T09:20");
  EXPECT_EQ(site.hour("p", "2026-03-09T08:00"), "1200.000 measured meter");
  EXPECT_EQ(site.hour("p", "2026-03-09T11:00"), "0.000 measured meter");
  EXPECT_THAT(site.explanation("p", "2026-03-09T11:00"), testing::HasSubstr("no supply"));
  ASSERT_EQ(site.events("supply-outage").size(), 1);
  EXPECT_EQ(site.events("supply-outage")[0].time, at("2026-03-09T10:00"));
}

TEST(Mercury, ACorrectionOfItsClockIsRecordedAndMarksTheHour) {
  Substation site("2026-03-10T08:50",
                  polled_point("mercury-234", "2026-03-10", "correct_clock = true"));
  site.install("p", {.clock_error = 100s});
  site.run_until("2026-03-10T12:20");
  const auto corrections = site.events("meter-clock-corrected");
  ASSERT_EQ(corrections.size(), 1);
  const Hour touched = hour_of(corrections[0].time);
  EXPECT_NE(
      site.hours("p", {touched, touched + 1h}).at(0).value.marks & metering::kMarkClockChanged, 0);
}

TEST(Abb, WithoutTheProfileOptionHoursComeFromPolls) {
  Substation site("2026-03-10T08:50",
                  polled_point("abb-a44", "2026-03-10", "", "max_power_kw = 50"));
  site.install("p", {.load = sim::Load::constant(3000), .profile = false});
  site.run_until("2026-03-10T10:05");
  EXPECT_EQ(site.hour("p", "2026-03-10T08:00"), "50.000 substituted max-power");
  EXPECT_EQ(site.hour("p", "2026-03-10T09:00"), "3.000 measured meter");
}

}  // namespace
}  // namespace metergate::test
