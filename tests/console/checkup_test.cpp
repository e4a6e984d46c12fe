#include "gateway/commands/checkup.hpp"

#include <gmock/gmock.h>

#include "gateway/config/oversights.hpp"
#include "tests/station/station.hpp"

namespace metergate::commands::checkup {
namespace {

class Checkup : public testing::Test {
 protected:
  Checkup() {
    facts.now = test::at("2026-06-01");
    facts.running = facts.link.connected = true;
    facts.tables = site.tables;
    facts.free_bytes = std::uint64_t{1} << 30;
    facts.buses = {{.name = "line", .meters = {{.name = "m", .online = true}}}};
    poll().energy[Channel::kActiveImport] = 1;
  }

  acquisition::Poll& poll() { return facts.polls["m"]; }

  Check found(const std::string& name) const {
    for (const Checks& checks : {check_lines(site, facts), check_gateway(site, facts)}) {
      const auto check = std::ranges::find(checks, name, &Check::name);
      if (check != checks.end()) return *check;
    }
    return {.verdict = Verdict::kSkipped};
  }

  config::Site site = config::parse_site(R"(
      gateway = { id = "g", timezone = "Europe/Moscow" }
      bus = [{ name = "line", tcp = "127.0.0.1:502" }]
      meter = [{ name = "m", model = "eastron-sdm630", bus = "line", address = 1, ct = "200/5" }]
      point = [{ name = "p", meter = "m", since = 2026-01-01, max_power_kw = 900 }]
      uplink = { broker = "mqtt://127.0.0.1" })",
                                         "site.toml");
  Survey facts;
};

TEST_F(Checkup, ComparesRatiosWithTheMeterAndWithTheLoad) {
  poll().ratios.ct = Ratio();  // as it left the factory
  EXPECT_EQ(found("ratios").verdict, Verdict::kOk);
  poll().instantaneous.power_w[0] = 46'000;
  EXPECT_EQ(found("ratios").verdict, Verdict::kWarning);
  poll().ratios.ct = Ratio::parse("300/5");
  EXPECT_EQ(found("ratios").verdict, Verdict::kFault);
}

TEST_F(Checkup, BlamesTodaysErrorsAndNotOldOnes) {
  facts.polls.clear();
  link::Counters& traffic = facts.buses[0].meters[0].traffic;
  traffic.errors[std::size_t(link::Cause::kTimeout)] = 1000;
  facts.traffic_before["m"] = traffic;
  traffic.errors[std::size_t(link::Cause::kChecksum)] = 2;
  EXPECT_THAT(found("meter").cause, testing::StartsWith("Noise"));
}

TEST_F(Checkup, WarnsOfACalendarAMonthAhead) {
  const int last = facts.tables.calendar.years().rbegin()->first;
  facts.now = test::at(fmt::format("{}-12-15", last));
  EXPECT_EQ(found("calendar").subject, std::to_string(last + 1));
  EXPECT_EQ(found("calendar").verdict, Verdict::kWarning);
  facts.now += 24h * 30;
  EXPECT_EQ(found("calendar").verdict, Verdict::kFault);
}

TEST_F(Checkup, WarnsTwoYearsBeforeA32BitClockEnds) {
  facts.now = test::at("2036-01-01");
  EXPECT_EQ(found("clock").verdict, Verdict::kOk);
  facts.now = test::at("2036-02-01");
  if (sizeof(std::time_t) > 4) {
    EXPECT_EQ(found("clock").verdict, Verdict::kOk);
  } else {
    EXPECT_THAT(found("clock").finding, testing::HasSubstr("after 2038-01-19T06:14"));
  }
}

TEST_F(Checkup, JudgesTheGatewaysOwnState) {
  for (const Check& check : check_gateway(site, facts))
    EXPECT_EQ(check.verdict, Verdict::kOk) << check.name;
  facts.free_bytes = 1'000'000;
  facts.clock_doubt = "it shows 1970";
  facts.certificates = {{"uplink", "cert.pem", facts.now - 1s}};
  facts.link.last_error = "no acknowledgement";
  facts.backlog.records = 5;
  facts.open_events = {{.kind = "stuck-register",
                        .severity = metering::Severity::kFault,
                        .detail = "it stands still; replace it"}};
  for (const char* name : {"disk", "clock", "certificate", "broker", "event"})
    EXPECT_EQ(found(name).verdict, Verdict::kFault) << name;
  EXPECT_EQ(found("backlog").verdict, Verdict::kWarning);
  EXPECT_EQ(found("event").next_step, "replace it");
}

TEST(Doctor, NamesADamagedStoreAndTheBundleIsStillMade) {
  constexpr int kCorrupt = 11;  // SQLite's code
  test::Station station("");
  station.gateway().report({kCorrupt, "malformed"});
  const Json result = station.run("doctor");
  EXPECT_EQ(result["checks"][0]["check"], "store");
  EXPECT_TRUE(result.contains("failure"));
  EXPECT_EQ(
      execute(&station.gateway(), {.command = "support", .role = Role::kTechnician}).files.size(),
      1U);
}

TEST_F(Checkup, NoticesAForgottenCt) {
  EXPECT_TRUE(config::find_oversights(site, facts.now).empty());
  site.meters[0].ct.reset();
  const auto oversights = config::find_oversights(site, facts.now);
  ASSERT_EQ(oversights.size(), 1U);
  EXPECT_THAT(oversights[0].warning, testing::HasSubstr("ct missing"));
}

}  // namespace
}  // namespace metergate::commands::checkup
