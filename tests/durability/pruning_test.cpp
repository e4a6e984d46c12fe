#include <gmock/gmock.h>

#include "gateway/service/pruning.hpp"
#include "tests/station/station.hpp"

namespace metergate::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

// Now is December 2029, so the hours from June 2026 on must stay.
class Pruning : public testing::Test {
 protected:
  static std::string site_with(int limit_mb, bool uplink, int max_power_kw = 50) {
    return fmt::format("store_limit_mb = {}\n{}", limit_mb,
                       uplink ? "[uplink]\nbroker = 'mqtt://127.0.0.1'\n" : "") +
           manual_point("p",
                        fmt::format("since = 2025-01-01\nuntil = 2026-07-01\nmax_power_kw = {}",
                                    max_power_kw)) +
           "[[contract]]\nname = 'c'\npoints = ['p']\nprice_category = 1\n";
  }

  Pruning() {
    site.clock.time = at("2029-12-01");
    // A gap lies across the cut, with its donors a year before.
    site.import("p", hours_csv("2025-01-01", "2026-07-01", [](Hour one) -> std::optional<Wh> {
                  if (HourRange{hour("2026-05-30"), hour("2026-06-03")}.contains(one)) return {};
                  return 1000 + one.time_since_epoch().count() % 997;
                }));
    site.import("p", "time,register_kwh\n2026-05-30,1000\n2026-06-03,1200\n");
    site.gateway().transact([](service::Ledger& ledger) {
      ledger.store.database.execute("CREATE TABLE ballast AS SELECT zeroblob(1100000)");
    });
  }

  // All but the entries that begin in `kept`.
  void acknowledge(HourRange kept = {}) {
    site.gateway().transact([&](service::Ledger& ledger) {
      ledger.store.database.run("DELETE FROM queue WHERE since < ? OR since >= ?", kept.from,
                                kept.to);
    });
  }

  std::string prune() {
    while (site.gateway().transact(service::prune_step)) {
    }
    return TimeZone::moscow().format(site.hours("p").at(0).value.start).substr(0, 10);
  }

  std::int64_t number(const std::string& sql) {
    return site.gateway().transact(
        [&](service::Ledger& ledger) { return *ledger.store.database.value<std::int64_t>(sql); });
  }

  Station site{site_with(1, true)};
};

TEST_F(Pruning, TakesNothingThatIsUnacknowledgedBelowTheLimitOrWithoutAnUplink) {
  EXPECT_EQ(prune(), "2025-01-01");
  EXPECT_THAT(site.events("store-over-limit").at(0).detail, HasSubstr("acknowledged"));
  acknowledge({hour("2025-04-01"), hour("2025-04-02")});
  site.reconfigure(site_with(100, true));
  EXPECT_EQ(prune(), "2025-01-01");
  EXPECT_TRUE(site.events("store-over-limit").at(0).cleared);
  site.reconfigure(site_with(1, false));
  EXPECT_EQ(prune(), "2025-01-01");
  EXPECT_THAT(site.events("store-pruned"), IsEmpty());
  site.reconfigure(site_with(1, true));
  EXPECT_EQ(prune(), "2025-04-01");
}

TEST_F(Pruning, StopsAsSoonAsTheStoreIsUnderItsLimit) {
  acknowledge();
  site.reconfigure(site_with(3, true));
  site.gateway().transact([](service::Ledger& ledger) {
    const std::int64_t missing = (std::int64_t{3} << 20) - ledger.store.size_in_bytes();
    ledger.store.database.run("INSERT INTO ballast VALUES (zeroblob(?))", missing + 50'000);
  });
  const std::string first = prune();
  EXPECT_TRUE(first > "2025-01-01" && first < "2025-09-01") << first;
  EXPECT_THAT(site.events("store-over-limit"), IsEmpty());
}

TEST_F(Pruning, KeptHoursClosedMonthsAndBaselinesSurviveAndPrunedTimeIsNeverDerivedAgain) {
  const Arguments month{{"contract", "c"}, {"period", "2025-01"}};
  Arguments closing = month;
  closing["close"] = "";
  const Json closed = site.run("settle", closing);
  site.gateway().transact([](service::Ledger& ledger) {
    for (const char* time : {"2024-12-01T10:10", "2024-12-02T10:10"}) {
      ledger.store.readings(ledger.meter("p").id)
          .put(store::RegisterRow{.time = at(time), .shown = {{500}}});
    }
  });
  const auto kept = site.hours("p", {hour("2026-06-01"), kEndOfTime});
  ASSERT_EQ(kept.front().value.quality, metering::Quality::kReconciled);
  const std::string explanation = site.explanation("p", "2026-06-01T10:00");
  ASSERT_THAT(explanation, HasSubstr("2025-06"));
  acknowledge();

  EXPECT_EQ(prune(), "2026-06-01");
  EXPECT_THAT(site.events("store-pruned").back().detail, HasSubstr("before 2026-06-01"));
  EXPECT_EQ(number("SELECT min(start) FROM intervals"),
            at("2025-02-01").time_since_epoch().count());
  EXPECT_EQ(number("SELECT time FROM registers WHERE source = 2"),
            at("2024-12-02T10:10").time_since_epoch().count());

  site.reconfigure(site_with(1, true, 60));  // this derives the point again from its beginning
  site.import("p", "start,kwh\n2025-01-10T10:00,5\n");
  EXPECT_EQ(site.hours("p"), kept);
  EXPECT_EQ(site.explanation("p", "2026-06-01T10:00"), explanation);
  EXPECT_EQ(number("SELECT count(*) FROM queue WHERE kind = 0"), 0);
  EXPECT_EQ(site.run("settle", month)["volume_kwh"], closed["volume_kwh"]);
  site.run("settle", {{"contract", "c"}, {"period", "2026-06"}});
  EXPECT_EQ(number("SELECT count(*) FROM true_ups"), 0);
}

}  // namespace
}  // namespace metergate::test
