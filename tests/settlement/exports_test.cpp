// Files on demand, and what the daemon settles and writes by itself.
#include "gateway/base/files.hpp"
#include "gateway/service/settlement_chores.hpp"
#include "gateway/service/upload_queue.hpp"
#include "tests/settlement/office.hpp"

namespace metergate::test {
namespace {

using testing::ElementsAre;

TEST(Export, AnXmlDayNeedsNoSettingsCarriesItsRoundingAndReadsBack) {
  BillingOffice site;
  site.import("p", hours_csv("2026-04-01", "2026-04-04", 1300));
  const commands::Reply first = site.ask("export 80020", {{"day", "2026-04-03"}});
  EXPECT_EQ(first.files.at(0).name, "80020_0000000000_20260403_1.xml");
  EXPECT_EQ(first.result["notes"].size(), 2);
  const commands::Reply retail =
      site.ask("export 80020", {{"day", "2026-04-03"}, {"layout", "retail"}});
  EXPECT_EQ(retail.result["number"], 2);

  // The month has 62.4 kWh before that day and 93.6 with it.
  for (const auto& [reply, energy] : {std::pair{&first, 32'000}, {&retail, 31'200}}) {
    BillingOffice other;
    other.import("p", reply->files.at(0).content, {{"code", "p"}});
    EXPECT_EQ(other.total("p", "2026-04-03", "2026-04-04"), energy);
  }
  EXPECT_THROW(site.ask("export 80020", {{"day", "2026-05-05"}}), Failure);
  EXPECT_THROW(site.ask("export 80020", {{"day", "2026-03-31"}}), Failure);
}

TEST(Export, AContractsTableAndActHoldWhatWasBilled) {
  BillingOffice site("losses = { percent = 10 }");
  site.import_april();
  site.close_month("2026-04");
  site.import("p", hours_csv("2026-04-15", "2026-04-16", 20'000));
  const auto file = [&](const char* command, const char* option, const char* name) {
    return site.ask(command, {{option, name}, {"period", "2026-04"}}).files.at(0).content;
  };
  EXPECT_THAT(file("export table", "point", "p"), HasSubstr("2026-04-15,20.000,"));
  EXPECT_THAT(file("export table", "contract", "c"), HasSubstr("2026-04-15,11.000,"));
  EXPECT_THAT(file("export table", "contract", "c"), HasSubstr("264.000,00:00-24:00"));
  EXPECT_THAT(file("export act", "contract", "c"), HasSubstr("920,000"));
  const Arguments workbook{{"point", "p"}, {"period", "2026-04"}, {"out", "april.xlsx"}};
  EXPECT_TRUE(site.ask("export table", workbook).files.at(0).content.starts_with("PK"));
}

TEST(Export, TheActDatesAReadingThatEndsAPointWithinTheMonth) {
  BillingOffice site("until = 2026-04-11");
  site.import("p", "time,register_kwh\n2026-04-01,100\n2026-04-11,340\n");
  EXPECT_THAT(
      site.ask("export act", {{"contract", "c"}, {"period", "2026-04"}}).files.at(0).content,
      HasSubstr("340,000<br>на 11.04.2026"));
}

class Chores : public testing::Test {
 protected:
  void run_rounds() {
    for (int i = 0; i < 20; ++i) {
      site.gateway().advance();
      chores.run(site.gateway());
    }
  }

  std::vector<std::string> uploaded() {
    std::vector<std::string> all;
    for (const auto& one : service::UploadQueue(site.gateway()).pending_after(0, SIZE_MAX)) {
      if (const auto* it = std::get_if<metering::SettlementRecord>(&one.record)) {
        all.push_back(fmt::format("{} {} {} {} {}", format_month(it->period), it->number, it->kind,
                                  it->volume / 1000, it->cost_kopecks.value_or(0)));
      }
    }
    return all;
  }

  std::vector<std::string> written() const {
    std::vector<std::string> names;
    for (const auto& path : files_in(site.folder.path() / "out", ".xml"))
      names.push_back(path.stem());
    return names;
  }

  void restart() {
    site.close();
    chores = {};
  }

  BillingOffice site{"", "price_category = 1\n[export]\ninn = '77'\ndaily_dir = 'out'"};
  service::SettlementChores chores;
};

TEST_F(Chores, AMonthIsSettledWhenItEndsAndAgainOnlyWhenItChanges) {
  site.clock.time = at("2026-04-30T23:30");
  site.import_april("2026-04-30T20:00", "2026-05-01");
  run_rounds();
  EXPECT_TRUE(uploaded().empty());
  site.clock.time = at("2026-05-01T00:01");
  run_rounds();
  restart();
  run_rounds();
  EXPECT_THAT(uploaded(), ElementsAre("2026-04 1 provisional 7200 0"));

  site.import("p", hours_csv("2026-04-30T20:00", "2026-05-01", 15'000));
  run_rounds();
  site.run("prices add", {}, flat_prices(1000));
  run_rounds();
  site.close_month("2026-04");
  run_rounds();
  EXPECT_THAT(uploaded(),
              ElementsAre("2026-04 1 provisional 7200 0", "2026-04 2 provisional 7220 0",
                          "2026-04 3 provisional 7220 722000", "2026-04 4 closed 7220 722000"));
}

TEST_F(Chores, AMonthThatLacksHoursIsOneEventUntilItHasThem) {
  run_rounds();
  restart();
  run_rounds();
  ASSERT_EQ(site.events("settlement-incomplete").size(), 1);
  site.import_april();
  run_rounds();
  EXPECT_TRUE(site.events("settlement-incomplete").at(0).cleared);
  EXPECT_EQ(uploaded().size(), 1);
}

TEST_F(Chores, DaysAreWrittenOnceCaughtUpAndWrittenAgainWhenRevised) {
  site.clock.time = at("2026-05-02T00:30");
  site.import("p", hours_csv("2026-04-20", "2026-05-02", 1000));
  run_rounds();
  EXPECT_THAT(written(), ElementsAre("80020_77_20260501_1"));

  restart();
  site.clock.time = at("2026-05-04T10:00");
  run_rounds();
  site.import("p", hours_csv("2026-05-03", "2026-05-04", 2000));
  site.import("p", hours_csv("2026-04-10", "2026-04-11", 1000));
  restart();
  run_rounds();
  EXPECT_THAT(written(), ElementsAre("80020_77_20260501_1", "80020_77_20260502_2",
                                     "80020_77_20260503_3", "80020_77_20260503_4"));
}

TEST_F(Chores, AFolderThatCannotBeWrittenIsOneEventAndLosesNoDay) {
  const auto obstacle = site.folder.write("out", "a file in the folder's place");
  for (int minute = 0; minute < 3; ++minute, site.clock.time += 1min) run_rounds();
  ASSERT_EQ(site.events("export-failed").size(), 1);
  std::filesystem::remove(obstacle);
  run_rounds();
  EXPECT_EQ(written().size(), 4);
  EXPECT_TRUE(site.events("export-failed").at(0).cleared);
}

}  // namespace
}  // namespace metergate::test
