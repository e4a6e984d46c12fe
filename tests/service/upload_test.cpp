#include <gmock/gmock.h>

#include "gateway/commands/remote.hpp"
#include "gateway/service/upload_queue.hpp"
#include "tests/station/station.hpp"

namespace metergate::test {
namespace {

using metering::DayTotal;
using metering::HourRun;
using State = uplink::CommandOutcome::State;

class Uploading : public testing::Test {
 protected:
  template <class Record>
  std::vector<Record> drain() {
    service::UploadQueue queue(site.gateway());
    std::vector<Record> records;
    for (const auto& outgoing : queue.pending_after(0, SIZE_MAX)) {
      if (const auto* one = std::get_if<Record>(&outgoing.record)) records.push_back(*one);
      queue.acknowledge({&outgoing.sequence, 1});
    }
    return records;
  }

  uplink::CommandOutcome order(const std::string& id, const std::string& name, Arguments arguments,
                               const char* expires = "2026-12-02") {
    return commands::run_remote(site.gateway(),
                                {id, at(expires), "dispatcher", name, std::move(arguments)}, {});
  }

  Station site{manual_point("p", "since = 2026-11-01\nuntil = 2026-11-03\nmax_power_kw = 5")};
};

TEST_F(Uploading, EveryRevisionWaitsThroughARestartUntilItIsAcknowledged) {
  site.hours("p");
  site.import("p", "start,kwh\n2026-11-02T10:00,7\n");
  site.close();
  const auto runs = drain<HourRun>();
  ASSERT_EQ(runs.size(), 2);
  EXPECT_EQ(runs[0].hours.size(), 48);
  ASSERT_EQ(runs[1].hours.size(), 1);
  EXPECT_EQ(runs[1].hours[0].revision, 2);
  EXPECT_TRUE(drain<HourRun>().empty());
}

TEST_F(Uploading, ADayTotalGoesWhenTheDayEndsAndWhenItIsRevised) {
  site.clock.time = at("2026-11-01T23:30");
  site.hours("p");
  EXPECT_TRUE(drain<DayTotal>().empty());
  site.clock.time = at("2026-11-02T00:30");
  site.hours("p");
  EXPECT_EQ(drain<DayTotal>().at(0).energy[Channel::kActiveImport], 120'000);

  site.import("p", "start,kwh\n2026-11-01T10:00,7\n");
  const DayTotal total = drain<DayTotal>().at(0);
  EXPECT_EQ(total.energy[Channel::kActiveImport], 122'000);
  EXPECT_EQ(total.energy[Channel::kActiveExport], std::nullopt);
  EXPECT_THAT(total.hours_by_quality, testing::ElementsAre(1, 0, 23, 0));
}

TEST_F(Uploading, ARefusedRecordIsSetAsideWithAnEventAndTheRestGoOn) {
  site.hours("p");
  service::UploadQueue queue(site.gateway());
  const auto before = queue.pending_after(0, SIZE_MAX);
  queue.set_aside(before[0].sequence, "bad value");
  EXPECT_EQ(queue.pending_after(0, 1).at(0).sequence, before[1].sequence);
  EXPECT_THAT(site.events("upload-refused").at(0).detail, testing::HasSubstr("bad value"));
  EXPECT_EQ(site.run("status")["uplink"]["set_aside"], 1);
}

TEST_F(Uploading, AnOrderFromTheCentreRunsOnceAndIsJournalled) {
  const Arguments act{{"point", "p"}, {"kind", "meter-fault"}, {"at", "2026-11-02"}};
  const auto first = order("a", "act add", act);
  EXPECT_EQ(first.state, State::kDone);
  site.close();
  EXPECT_EQ(order("a", "act add", act).text, first.text);
  EXPECT_EQ(site.run("act list")["acts"].size(), 1);
  EXPECT_EQ(site.run("journal")["journal"].at(0)["author"], "centre: dispatcher");

  EXPECT_EQ(order("b", "act add", act).state, State::kRefused);
  EXPECT_EQ(order("c", "act withdraw", {{"id", "1"}}).state, State::kRefused)
      << "not open to the centre";
  EXPECT_EQ(order("d", "resend", {}, "2026-11-30").state, State::kExpired);
}

}  // namespace
}  // namespace metergate::test
