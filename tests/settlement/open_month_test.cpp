// From imported files to a month's volume and cost.
#include "tests/settlement/office.hpp"

namespace metergate::test {
namespace {

bool is_weekday(Date day) { return std::chrono::weekday(day).iso_encoding() <= 5; }

std::string april_matrix(int value) {
  std::string text = "date";
  for (int i = 1; i <= 24; ++i) text += fmt::format(",{}", i);
  for (int day = 1; day <= 30; ++day) {
    text += fmt::format("\n2026-04-{:02}", day);
    for (int i = 0; i < 24; ++i) text += fmt::format(",{}", value);
  }
  return text;
}

std::vector<File> category_6_prices() {
  std::string hours = "date,hour\n";
  int working_day = 0;
  for (Date day = *parse_date("2026-04-01"); day <= *parse_date("2026-04-30"); ++day) {
    if (is_weekday(day))
      hours += fmt::format("{},{}\n", format_date(day), ++working_day <= 11 ? 11 : 20);
  }
  return {{"prices.toml",
           "period = '2026-04'\nvat_percent = 22\nenergy = 'rates/energy.csv'\ncapacity = 1000000\n"
           "capacity_hours = 'hours.csv'\nnetwork_capacity = 1500000\nplan = 'plan.csv'\n"
           "excess = 100\nshortfall = 200\nplan_imbalance = -5\ndeviation_imbalance = 50\n"},
          {"energy.csv", april_matrix(4000)},
          {"plan.csv", april_matrix(40)},
          {"hours.csv", hours}};
}

TEST(OpenMonth, TheWorkedExampleComesOutFromFilesAndReproducesOnceClosed) {
  BillingOffice site("", "price_category = 6");
  site.import("p", hours_csv("2026-04-01", "2026-05-01", [](Hour one) {
                const int of_day = TimeZone::moscow().hour_of_day(one);
                const bool busy =
                    is_weekday(TimeZone::moscow().date(one)) && of_day >= 8 && of_day < 18;
                return busy ? 100'000 : 20'000;
              }));
  const Json volumes = site.settle("2026-04");
  EXPECT_EQ(volumes["volume_kwh"], "32000.000");
  EXPECT_EQ(volumes["network_capacity_kw"], "100.000");
  EXPECT_TRUE(volumes["cost"].is_null());
  EXPECT_FALSE(volumes.contains("failure"));

  const Json bill = site.close_month("2026-04", category_6_prices());
  EXPECT_EQ(bill["capacity_kw"], "60.000");
  EXPECT_EQ(bill["cost"], Json::parse(R"({"energy": "128000.00", "capacity": "60000.00",
    "network_capacity": "150000.00", "excess": "1320.00", "shortfall": "2000.00",
    "plan_imbalance": "-144.00", "deviation_imbalance": "1160.00", "total": "342336.00"})"));

  site.close();
  const Json again = site.settle("2026-04", {{"verify", ""}});
  EXPECT_EQ(again["cost"], bill["cost"]);
  EXPECT_EQ(again["verified"], true);
  EXPECT_TRUE(again["pending_correction"].is_null());
}

TEST(OpenMonth, AFewAbsentHoursCountAsZeroAndTheRegisterMakesUpForThem) {
  BillingOffice site("", "price_category = 1", "model = 'manual'\nct = '10/5'");
  site.import_april("2026-04-15T10:00", "2026-04-15T12:00");
  site.import("p", "time,register_kwh\n2026-04-01,1000\n2026-05-01,8210\n");
  const Json report = site.settle("2026-04");
  EXPECT_EQ(line_of(report, "measured"), "14360.000");
  EXPECT_EQ(line_of(report, "few_hours"), "-60.000");
  EXPECT_EQ(line_of(report, "register_difference"), "60.000");
  EXPECT_EQ(report["volume_kwh"], "14420.000");
  EXPECT_EQ(report["points"][0]["readings"][0]["closing_kwh"], "8210.000000000");
}

TEST(OpenMonth, AnActBarsTheRegisterAndASecondRefusalCostsHalfAsMuchAgain) {
  BillingOffice site("rules = '2020'");
  site.import_april();
  site.import("p", "time,register_kwh\n2026-04-01,0\n2026-05-01,7200\n");
  site.act("p", "access-refused", "2026-04-10");
  site.act("p", "access-refused", "2026-04-29");
  const Json report = site.settle("2026-04");
  EXPECT_EQ(line_of(report, "register_difference"), nullptr);
  EXPECT_EQ(line_of(report, "penalty"), "240.000");
  EXPECT_EQ(report["volume_kwh"], "7440.000");
}

TEST(OpenMonth, AnUnmeasuredMonthIsScaledToADonorFromBeforeThePointBegan) {
  BillingOffice site("rules = '2020'");
  site.import("p", hours_csv("2026-03-01", "2026-04-01", 10'000));
  EXPECT_EQ(site.settle("2026-04")["volume_kwh"], "7440.000");
}

TEST(OpenMonth, UnmeteredUseIsLessWhatWasBilledIfTheContractSaysSo) {
  BillingOffice site("max_power_kw = 50",
                     "price_category = 1\nunmetered = { subtract_already_billed = true }");
  site.import_april();
  site.close_month("2026-04");
  site.import("p", hours_csv("2026-04-15", "2026-04-16", 11'000));
  site.clock.time = at("2026-06-02");
  site.import("p", hours_csv("2026-05-01", "2026-06-01", 10'000));
  site.act("p", "unmetered", "2026-05-02",
           {{"until", "2026-05-02T01:00"}, {"last-check", "2026-04-30"}});
  // May, its true-up, an hour at maximum power, and 48 hours of 50 kWh less the 10 billed.
  EXPECT_EQ(site.settle("2026-05")["volume_kwh"],
            format_kwh((7440 + 24 + 40 + 48 * 40) * Wh{1000}));
}

TEST(OpenMonth, ADeclaredCapacityRemembersMonthsThatWereNeverSettled) {
  BillingOffice site("", "price_category = 4\ndeclared_capacity_kw = 20");
  site.clock.time = at("2026-06-02");
  site.import("p", hours_csv("2026-04-20", "2026-06-01", 10'000));
  EXPECT_EQ(site.settle("2026-05")["network_capacity_kw"], "20.000");
  site.import("p", "start,kwh\n2026-04-19T22:00,30\n2026-04-19T23:00,25\n");
  EXPECT_EQ(site.settle("2026-05")["network_capacity_kw"], "30.000");
}

TEST(OpenMonth, WhatIsMissingIsNamedAndFailsTheCommand) {
  BillingOffice site("", "price_category = 3");
  const Json no_hours = site.settle("2026-04");
  EXPECT_TRUE(no_hours["volume_kwh"].is_null());
  EXPECT_THAT(no_hours["failure"].get<std::string>(), HasSubstr("point p has no value"));

  site.import_april();
  const Json no_rate = site.settle("2026-04", {}, flat_prices(4000));
  EXPECT_EQ(no_rate["volume_kwh"], "7200.000");
  EXPECT_FALSE(no_rate["cost"].contains("total"));
  EXPECT_THAT(no_rate["failure"].get<std::string>(), HasSubstr("capacity"));

  EXPECT_THAT(refusal([&] { site.settle("2026-04", {}, flat_prices(1, "2026-03")); }),
              HasSubstr("2026-03"));
  EXPECT_THAT(refusal([&] { site.settle("2026-04", {}, {category_6_prices().front()}); }),
              HasSubstr("hours.csv was not sent"));
}

TEST(StoredPrices, AContractsOwnListBeatsTheGeneralOne) {
  BillingOffice site;
  site.import_april();
  site.run("prices add", {}, flat_prices(1000));
  EXPECT_EQ(site.settle("2026-04")["cost"]["total"], "7200.00");
  site.run("prices add", {{"contract", "c"}}, flat_prices(2000));
  site.run("prices add", {}, flat_prices(3000));
  EXPECT_EQ(site.settle("2026-04")["cost"]["total"], "14400.00");
  EXPECT_EQ(site.run("settlements")["prices"].size(), 3);
  EXPECT_THROW(site.run("prices add", {{"contract", "d"}}, flat_prices(1)), InputError);
}

TEST(Advance, GoesByMaximumPowerAndThenByLastMonth) {
  BillingOffice site("max_power_kw = 100");
  site.import_april();
  site.run("prices add", {}, flat_prices(1000, "2026-02"));
  EXPECT_EQ(site.run("advance", {{"contract", "c"}, {"period", "2026-04"}})["volume_kwh"],
            "35410.765");
  site.close_month("2026-04", flat_prices(5000));
  const Json may = site.run("advance", {{"contract", "c"}, {"period", "2026-05"}});
  EXPECT_EQ(may["cost"]["total"], "36000.00");
  EXPECT_EQ(may["payments"][0]["amount"], "10800.00");
}

TEST(Compare, FindsTheCheapestCategory) {
  BillingOffice site;
  site.import_april();
  site.run("prices add", {},
           {{"all.toml",
             "period = '2026-04'\n[category.1]\nenergy = 5000\n"
             "[category.2]\nenergy = { day = 6000, night = 1500 }\n"}});
  const Json result = site.run("compare", {{"contract", "c"}, {"period", "2026-04"}});
  EXPECT_EQ(result["cheapest"], 2);
  EXPECT_EQ(result["offers"][0]["cost"]["total"], "32400.00");
}

TEST(Continuity, CountsTheHoursWithNoSupply) {
  BillingOffice site;
  site.import_april();
  site.gateway().transact([](service::Ledger& ledger) {
    const service::MeterState& meter = ledger.meter("p");
    for (Hour one = hour("2026-04-15"); one < hour("2026-04-16T02:00"); one += 1h) {
      ledger.store.readings(meter.id).put(store::IntervalRow{
          {one, 60min, {{0}}, metering::kMarkNoSupply}, metering::Source::kStoredProfile});
    }
    ledger.touch(meter, at("2026-04-15"));
  });
  const Json point = site.run("continuity", {{"contract", "c"}})["points"][0];
  EXPECT_EQ(point["hours"], "26.00");
  EXPECT_EQ(point["over_each_limit"], 1);
}

}  // namespace
}  // namespace metergate::test
