// Closing a month, and what comes after it.
#include "gateway/store/pruning.hpp"
#include "tests/settlement/office.hpp"

namespace metergate::test {
namespace {

class ClosedApril : public testing::Test {
 protected:
  ClosedApril() {
    site.import_april();
    site.close_month("2026-04", flat_prices(1000));
  }

  void read_the_lost_day(Wh each) { site.import("p", hours_csv("2026-04-15", "2026-04-16", each)); }

  void live_until_july(Wh each = 10'000) {
    site.clock.time = at("2026-07-02");
    site.import("p", hours_csv("2026-05-01", "2026-07-01", each));
  }

  Json true_up_in(const std::string& period) { return line_of(site.settle(period), "true_up"); }

  BillingOffice site;
};

TEST_F(ClosedApril, LateReadingsAreATrueUpInTheMonthOfTheirArrivalAndNoCorrection) {
  site.clock.time = at("2026-06-10");
  read_the_lost_day(12'000);
  live_until_july();
  const Json april = site.close_month("2026-04");
  EXPECT_EQ(april["volume_kwh"], "7200.000");
  EXPECT_TRUE(april["corrections"].empty());
  EXPECT_EQ(april["true_ups"][0]["due"], "2026-06");
  EXPECT_EQ(true_up_in("2026-05"), nullptr);
  EXPECT_EQ(site.close_month("2026-06")["volume_kwh"], "7248.000");

  site.clock.time = at("2026-08-02");
  EXPECT_EQ(true_up_in("2026-07"), nullptr) << "it is billed once";
  EXPECT_EQ(site.events("true-up").size(), 1);
}

TEST_F(ClosedApril, AnOpenMonthTakesItsTrueUpAndPassesOnWhatItCannotBear) {
  read_the_lost_day(0);
  live_until_july(200);
  EXPECT_EQ(site.settle("2026-05")["volume_kwh"], "0.000");
  EXPECT_EQ(true_up_in("2026-06"), "-91.200");
  site.close_month("2026-05");
  EXPECT_EQ(true_up_in("2026-06"), "-91.200");
}

TEST_F(ClosedApril, ALateRegisterReadingIsATrueUpToo) {
  site.import("p", "time,register_kwh\n2026-04-01,0\n2026-05-01,7230\n");
  live_until_july();
  EXPECT_EQ(true_up_in("2026-05"), "30.000");
  read_the_lost_day(12'000);
  site.clock.time = at("2026-08-02");
  EXPECT_EQ(true_up_in("2026-07"), nullptr) << "the register has said it all";
  EXPECT_TRUE(site.settle("2026-04")["pending_correction"].is_null());
}

TEST_F(ClosedApril, PruningItsHoursTakesNoTrueUpBack) {
  read_the_lost_day(12'000);
  ASSERT_EQ(site.settle("2026-04")["true_ups"].size(), 1);
  site.gateway().transact([](service::Ledger& ledger) {
    store::prune_hours(ledger.store, ledger.point("p").id, hour("2026-05-01"));
  });
  const Json april = site.settle("2026-04", {{"verify", ""}});
  EXPECT_EQ(april["true_ups"].size(), 1);
  EXPECT_EQ(april["verified"], true);
  EXPECT_TRUE(april["pending_correction"].is_null());
}

TEST_F(ClosedApril, ALateDonorChangesNothing) {
  site.import("p", hours_csv("2025-04-01", "2025-05-01", 30'000));
  ASSERT_THAT(site.hour("p", "2026-04-15T10:00"), HasSubstr("last-year"));
  const Json april = site.settle("2026-04");
  EXPECT_TRUE(april["pending_correction"].is_null());
  EXPECT_TRUE(april["true_ups"].empty());
}

TEST_F(ClosedApril, NewPricesGiveACorrectionBesideTheOriginal) {
  read_the_lost_day(12'000);
  site.run("prices add", {}, flat_prices(1100));
  EXPECT_EQ(site.settle("2026-04")["pending_correction"]["cost"]["total"], "7920.00");
  EXPECT_EQ(site.run("settlements")["settlements"].size(), 1) << "looking issues nothing";

  site.close_month("2026-04");
  site.close_month("2026-04", flat_prices(1200));
  const Json april = site.close_month("2026-04");
  EXPECT_EQ(april["cost"]["total"], "7200.00");
  ASSERT_EQ(april["corrections"].size(), 2) << "the older stored prices do not come back";
  EXPECT_EQ(april["corrections"][1]["changes"][0]["difference"], "720.00");
  EXPECT_EQ(april["true_ups"].size(), 1);
  const Json last = site.settle("2026-04", {{"number", "3"}, {"verify", ""}});
  EXPECT_EQ(last["cost"]["total"], "8640.00");
  EXPECT_EQ(last["verified"], true);
}

TEST_F(ClosedApril, ARatioFromMidMonthCorrectsOnlyTheHoursAfterIt) {
  site.run("replacement add",
           {{"meter", "p"}, {"at", "2026-04-21"}, {"ct", "10/5"}, {"same-meter", ""}});
  const Json april = site.close_month("2026-04");
  EXPECT_EQ(april["corrections"][0]["volume_kwh"], "9600.000");
  EXPECT_TRUE(april["true_ups"].empty());
}

TEST_F(ClosedApril, ACorrectionAndATrueUpTogetherBillEachKilowattHourOnce) {
  read_the_lost_day(12'000);
  site.run("replacement add",
           {{"meter", "p"}, {"at", "2026-04-01"}, {"ct", "10/5"}, {"same-meter", ""}});
  EXPECT_EQ(site.close_month("2026-04")["corrections"][0]["volume_kwh"], "14400.000");
  live_until_july();
  EXPECT_EQ(true_up_in("2026-05"), "96.000");
}

TEST_F(ClosedApril, ABackDatedActGivesACorrection) {
  site.act("p", "access-refused", "2026-04-01");
  site.act("p", "access-refused", "2026-04-30");
  EXPECT_EQ(site.settle("2026-04")["pending_correction"]["volume_kwh"], "8160.000");
}

TEST_F(ClosedApril, EditedTermsReachBackOnlyWhenAsked) {
  site.reconfigure(BillingOffice::tables("losses = { percent = 10 }", "price_category = 1"));
  EXPECT_TRUE(site.settle("2026-04")["pending_correction"].is_null());
  EXPECT_EQ(site.settle("2026-04", {{"new-terms", ""}})["pending_correction"]["volume_kwh"],
            "7920.000");
}

TEST_F(ClosedApril, ItOutlivesItsContractAndPoint) {
  site.reconfigure("");
  const Json april = site.settle("2026-04", {{"verify", ""}});
  EXPECT_EQ(april["cost"]["total"], "7200.00");
  EXPECT_EQ(april["verified"], true);
}

TEST_F(ClosedApril, VerifyingFindsAnAlteredInput) {
  site.gateway().transact([](service::Ledger& ledger) {
    ledger.store.database.run(
        "UPDATE frozen_points SET input = replace(input, '10.000', '10.001')");
  });
  EXPECT_THAT(site.settle("2026-04", {{"verify", ""}})["failure"].get<std::string>(),
              HasSubstr("volume_kwh"));
}

TEST(Closing, WithNoPricesLeavesThemToACorrection) {
  BillingOffice site;
  site.import_april();
  site.close_month("2026-04");
  EXPECT_EQ(site.settle("2026-04", {}, flat_prices(1000))["cost"]["total"], "7200.00");
  EXPECT_EQ(site.close_month("2026-04", flat_prices(1000))["corrections"].size(), 1);
}

TEST(Closing, IsRefusedWithItsReason) {
  BillingOffice site;
  const auto why = [&](const std::string& period) {
    return refusal<Failure>([&] { site.close_month(period); });
  };
  EXPECT_THAT(why("2026-05"), HasSubstr("has not ended"));
  EXPECT_THAT(refusal<Failure>([&] {
                site.ask("settle", {{"contract", "c"}, {"period", "2026-04"}, {"close", ""}}, {},
                         commands::Role::kViewer);
              }),
              HasSubstr("only a technician"));
  site.reconfigure(manual_point("p", "since = 2039-01-01\nmax_power_kw = 5") +
                   "[[contract]]\nname = 'c'\npoints = ['p']\nprice_category = 1");
  site.clock.time = at("2039-02-02");
  EXPECT_THAT(why("2039-01"), HasSubstr("calendar for 2039"));
  EXPECT_TRUE(site.run("settlements")["settlements"].empty());
}

TEST(Closing, WaitsForHoursThatAreNotPublishedEvenIfTheRegisterCouldStandIn) {
  BillingOffice site("", "price_category = 1\n[[bus]]\nname = 'b'\ndevice = '/nonexistent'",
                     "model = 'eastron-sdm630'\nbus = 'b'\naddress = 1");
  site.clock.time = at("2026-05-01T00:05");
  site.import_april("2026-04-30T23:00", "2026-05-01");
  site.import("p", "time,register_kwh\n2026-04-01,0\n2026-05-01,7200\n");
  EXPECT_THAT(refusal<Failure>([&] { site.close_month("2026-04"); }),
              HasSubstr("not published yet"));
  site.clock.time = at("2026-05-01T00:20");
  EXPECT_EQ(site.close_month("2026-04")["volume_kwh"], "7200.000");
}

}  // namespace
}  // namespace metergate::test
