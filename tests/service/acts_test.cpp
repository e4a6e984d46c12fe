#include <gmock/gmock.h>

#include "tests/station/station.hpp"

namespace metergate::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

// Last year every hour used 1 kWh, and this year 2.
class Acts : public testing::Test {
 protected:
  Station& open(const std::string& rules, const std::string& meter = "") {
    site_.emplace(site_text(rules, meter));
    site_->clock.time = at("2026-07-01");
    site_->import("p", hours_csv("2025-01-01", "2025-07-01", 1000));
    site_->import("p", hours_csv("2026-01-01", "2026-07-01", 2000));
    return *site_;
  }

  static std::string site_text(const std::string& rules, const std::string& meter) {
    return manual_point("p",
                        fmt::format("since = 2026-01-01\nmax_power_kw = 50\nrules = '{}'", rules),
                        "model = 'manual'\n" + meter);
  }

 private:
  std::optional<Station> site_;
};

constexpr const char* kMeasured = "2.000 measured meter";

TEST_F(Acts, AFaultActRevisesExactlyItsHoursAndItsWithdrawalRestoresThem) {
  Station& site = open("2012");
  const int before = site.revision("p", "2026-03-10T09:00");
  const Json act = site.act("p", "meter-fault", "2026-03-10T10:20",
                            {{"until", "2026-03-10T13:00"}, {"document", "17/26"}});
  EXPECT_EQ(act["hours_revised"], 3);
  EXPECT_EQ(site.revision("p", "2026-03-10T09:00"), before);
  EXPECT_EQ(site.hour("p", "2026-03-10T10:00"), "1.000 substituted last-year 2025-03-10T10:00");
  EXPECT_EQ(site.hour("p", "2026-03-10T13:00"), kMeasured);
  EXPECT_THAT(site.explanation("p", "2026-03-10T10:00"),
              AllOf(HasSubstr("act 1 (meter-fault) [A 3.1]"), HasSubstr("It showed 2.000")));

  EXPECT_EQ(site.run("act withdraw", {{"id", "1"}, {"author", "inspector"}})["hours_revised"], 3);
  EXPECT_EQ(site.hour("p", "2026-03-10T10:00"), kMeasured);
  const Json listed = site.run("act list")["acts"].at(0);
  EXPECT_EQ(listed["author"], "tester");
  EXPECT_EQ(listed["document"], "17/26");
  EXPECT_EQ(listed["withdrawn_by"], "inspector");
}

TEST_F(Acts, ReadingsAcrossAnActDoNotReconcile) {
  Station& site = open("2012");
  site.import("p", "time,register_kwh\n2026-03-01,0\n2026-04-01,1488\n");
  for (const char* kind : {"meter-lost", "meter-removed"}) {
    const Json act = site.act("p", kind, "2026-03-10", {{"until", "2026-03-11"}});
    EXPECT_EQ(site.hour("p", "2026-03-10T10:00"), "1.000 substituted last-year 2025-03-10T10:00");
    site.run("act withdraw", {{"id", act["id"].dump()}});
  }
}

TEST(Act, ItsReadingClosesTheGapBeforeIt) {
  Station site(manual_point("p", "since = 2026-03-10\nmax_power_kw = 50"));
  site.import("p", "time,register_kwh\n2026-03-10,100\n");
  site.act("p", "meter-fault", "2026-03-10T10:00", {{"reading", "130"}});
  EXPECT_EQ(site.hour("p", "2026-03-10T09:00"), "3.000 reconciled even");
  EXPECT_EQ(site.hour("p", "2026-03-10T10:00"), "50.000 substituted max-power");
}

TEST(Act, AControlReadingReplacesTheOneOfTheSameTime) {
  Station site(manual_point("p", "since = 2026-03-10"));
  site.import("p", "time,register_kwh\n2026-03-10,100\n2026-03-11,1240\n2026-03-12,172\n");
  site.act("p", "control-reading", "2026-03-11", {{"reading", "124"}});
  EXPECT_EQ(site.hour("p", "2026-03-10T09:00"), "1.000 reconciled even");
  EXPECT_EQ(site.hour("p", "2026-03-11T09:00"), "2.000 reconciled even");

  site.run("act withdraw", {{"id", "1"}});
  EXPECT_EQ(site.hour("p", "2026-03-10T09:00"), "47.500 reconciled even");
}

TEST_F(Acts, TheSecondRefusalOfAccessCounts) {
  for (const auto& [rules, filled] :
       {std::pair{"2012", "50.000 substituted max-power"},
        {"2020", "1.000 substituted last-year 2025-03-10T10:00 x1.5"}}) {
    Station& site = open(rules);
    EXPECT_EQ(
        site.act("p", "access-refused", "2026-02-10", {{"until", "2026-02-11"}})["hours_revised"],
        0);
    site.act("p", "access-refused", "2026-03-10", {{"until", "2026-03-20"}});
    EXPECT_EQ(site.hour("p", "2026-03-10T10:00"), filled);
    EXPECT_EQ(site.act("p", "access-refused", "2026-05-10")["hours_revised"], 0)
        << "access was given between";
  }
}

TEST_F(Acts, AfterUnmeteredUse) {
  for (const auto& [rules, filled] : {std::pair{"2012", "50.000 substituted max-power"},
                                      {"2020", "1.000 substituted last-year 2025-03-10T10:00"}}) {
    Station& site = open(rules);
    site.act("p", "unmetered", "2026-03-10", {{"last-check", "2026-01-10"}});
    EXPECT_EQ(site.hour("p", "2026-03-09T10:00"), kMeasured);
    EXPECT_EQ(site.hour("p", "2026-03-10T10:00"), filled);
  }
}

TEST_F(Acts, AnUnfitMeterIsRefilledSinceItsLastCheckThreePeriodsAtMost) {
  Station& site = open("2020");
  site.act("p", "meter-unfit", "2026-06-10",
           {{"last-check", "2026-05-20"}, {"until", "2026-06-11"}});
  EXPECT_EQ(site.hour("p", "2026-05-19T23:00"), kMeasured);
  EXPECT_EQ(site.hour("p", "2026-05-20T00:00"), "1.000 substituted last-year 2025-05-20T00:00");

  site.act("p", "meter-unfit", "2026-06-10", {{"until", "2026-06-11"}, {"replaces", "1"}});
  EXPECT_EQ(site.hour("p", "2026-03-09T23:00"), kMeasured);
  EXPECT_EQ(site.hour("p", "2026-03-10T00:00"), "1.000 substituted last-year 2025-03-10T00:00");
}

TEST_F(Acts, AWrongOneChangesNothing) {
  Station& site = open("2012");
  site.act("p", "meter-fault", "2026-06-10");
  const auto refused = [&](const char* kind, const char* time, const Arguments& more) {
    return refusal([&] { site.act("p", kind, time, more); });
  };
  EXPECT_THAT(refused("meter-fault", "2026-06-10", {}), HasSubstr("already entered, as act 1"));
  EXPECT_THAT(refused("meter-fault", "2026-03-10", {{"until", "2026-03-09"}, {"replaces", "1"}}),
              HasSubstr("--until"));
  EXPECT_THAT(refused("control-reading", "2026-03-10", {}), HasSubstr("--reading"));
  EXPECT_THAT(refused("broken", "2026-03-10", {}), HasSubstr("meter-fault"));
  const Json acts = site.run("act list")["acts"];
  ASSERT_EQ(acts.size(), 1);
  EXPECT_TRUE(acts[0]["withdrawn"].is_null());
}

TEST_F(Acts, AnExpiredMeterIsSetAsideAndANewDateKeepsTheLapse) {
  Station& site = open("2020", "verified_until = 2026-03-09");
  EXPECT_EQ(site.hour("p", "2026-03-09T23:00"), kMeasured);
  EXPECT_EQ(site.hour("p", "2026-03-10T00:00"), "1.000 substituted last-year 2025-03-10T00:00");
  EXPECT_EQ(site.events("verification-expired").size(), 1);

  site.reconfigure(site_text("2020", "verified_until = 2036-04-01\nverified_on = 2026-04-02"));
  EXPECT_EQ(site.hour("p", "2026-04-01T23:00"), "1.000 substituted last-year 2025-04-01T23:00");
  EXPECT_EQ(site.hour("p", "2026-04-02T00:00"), kMeasured);
  EXPECT_TRUE(site.events("verification-expired").at(0).cleared);
}

TEST_F(Acts, ExpiryIsAnnouncedAhead) {
  Station& site = open("2020", "service_life_until = 2026-08-15\nverified_until = 2026-12-01");
  EXPECT_THAT(site.events("service-life-due").at(0).detail, HasSubstr("2026-08-15"));
  EXPECT_TRUE(site.events("verification-due").empty());
}

TEST_F(Acts, ExpiredTransformersCountOnlyIfTheConsumerRunsThem) {
  const std::string expired = "transformers_verified_until = 2026-03-09\n";
  EXPECT_EQ(open("2020", expired).hour("p", "2026-03-10T00:00"), kMeasured);
  EXPECT_EQ(
      open("2012", expired + "transformers_run_by = 'consumer'").hour("p", "2026-03-10T00:00"),
      kMeasured);

  Station& site = open("2020", expired + "transformers_run_by = 'consumer'");
  EXPECT_EQ(site.hour("p", "2026-03-31T23:00"), "1.000 substituted last-year 2025-03-31T23:00");
  EXPECT_EQ(site.hour("p", "2026-04-01T00:00"), "2.000 measured meter x1.5");
}

}  // namespace
}  // namespace metergate::test
