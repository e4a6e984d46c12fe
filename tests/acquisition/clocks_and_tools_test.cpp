#include <gmock/gmock.h>

#include "tests/rig/rig.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::acquisition {
namespace {

using sim::Model;
using testing::Contains;
using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;

class MeterClocks : public testing::Test {
 protected:
  void start(std::string_view time, std::chrono::seconds error, bool correct = true) {
    rig_.emplace(test::at(time));
    rig_->add("m", {.model = Model::kMercury234, .clock_error = error}, 1h);
    rig_->meters[0].correct_clock = correct;
  }
  std::vector<std::int64_t> moves() const {
    std::vector<std::int64_t> seconds;
    for (const auto& correction : rig_->all<ClockCorrection>())
      seconds.push_back(correction.moved.count());
    return seconds;
  }
  std::int64_t drift() { return rig_->status().clock_drift.value().count(); }

  std::optional<rig::Rig> rig_;
};

TEST_F(MeterClocks, DriftIsMeasuredHourlyAndLeftAloneUnlessAllowed) {
  start("2026-03-02T10:20", 90s, false);
  rig_->run_for(150min);
  EXPECT_EQ(rig_->all<ClockDrift>().size(), 3U);
  EXPECT_EQ(drift(), 90);
  EXPECT_THAT(moves(), ElementsAre());
}

TEST_F(MeterClocks, ACorrectionIsRecordedAndMarksItsInterval) {
  start("2026-03-02T10:20", 90s);
  rig_->histories["m"].since = test::hour("2026-03-02T09:00");
  rig_->run_for(1h);
  EXPECT_THAT(moves(), ElementsAre(-90));
  EXPECT_LE(std::abs(drift()), 1);
  EXPECT_THAT(rig_->all<ProfileData>().back().intervals,
              ElementsAre(Field(&metering::Interval::marks, metering::kMarkClockChanged),
                          Field(&metering::Interval::marks, 0)));
}

TEST_F(MeterClocks, ALargeErrorTakesFourMinutesADay) {
  start("2026-03-02T10:20", -10min);
  rig_->run_for(72h);
  ASSERT_THAT(moves(), ElementsAre(237, 237, testing::Gt(120)));
  EXPECT_LE(std::abs(drift()), 1);
}

TEST_F(MeterClocks, AWrongTimeZoneIsLeftToAPerson) {
  start("2026-03-02T10:20", 1h);
  rig_->run_for(3h);
  EXPECT_EQ(drift(), 3600);
  EXPECT_THAT(moves(), ElementsAre());
}

TEST_F(MeterClocks, NothingIsCorrectedAcrossMidnight) {
  start("2026-03-02T23:59", 100s);
  rig_->run_for(5min);
  EXPECT_THAT(moves(), ElementsAre());
  rig_->run_for(10min);
  EXPECT_THAT(moves(), ElementsAre(-100));
}

TEST_F(MeterClocks, ACorrectionWhoseReplyIsLostIsStillRecorded) {
  start("2026-03-02T10:20", 90s);
  rig_->port.tamper = [](link::ByteView request, sim::Reply& reply) {
    if (request[1] == 3) reply.clear();
  };
  rig_->run_for(3h);
  EXPECT_THAT(moves(), ElementsAre(-90));
}

TEST_F(MeterClocks, ARefusalIsRecordedAndNotRepeatedThatDay) {
  start("2026-03-02T10:20", 10min);
  rig_->run_for(1min);
  rig_->restart();
  rig_->run_for(5h);
  EXPECT_THAT(moves(), ElementsAre(-237, 0));
  EXPECT_THAT(rig_->all<ClockCorrection>().back().refusal, HasSubstr("already corrected today"));
}

class Tools : public testing::Test {
 protected:
  ScanProgress scan(const ScanRequest& request) {
    const auto job = std::make_shared<Scan>();
    rig_.scheduler().start_scan(job, request, rig::shipped_models());
    for (int i = 0; i < 1000 && !job->progress().finished; ++i) rig_.run_for(1s);
    return job->progress();
  }

  rig::Rig rig_{test::at("2026-03-02T10:20")};
};

TEST_F(Tools, AScanTellsEveryModel) {
  const auto names = sim::kModelNames.all();
  for (std::size_t i = 0; i < names.size(); ++i) {
    rig_.bus.add({.model = static_cast<Model>(i), .address = static_cast<int>(i) + 1});
  }
  const ScanProgress progress = scan({.last_address = 20});
  ASSERT_EQ(progress.found.size(), names.size());
  EXPECT_EQ(progress.done, 40U);
  for (const FoundMeter& found : progress.found) {
    const std::string& name = names.at(static_cast<std::size_t>(found.address) - 1);
    EXPECT_EQ(found.models.at(0), name.starts_with("mercury") ? "mercury-234" : name);
  }
  EXPECT_FALSE(rig_.port.is_open());
}

TEST_F(Tools, AScanTriesOtherSpeedsBetweenPolls) {
  rig_.add("known", {.address = 1, .baud = 9600}, 2s);
  rig_.bus.add({.model = Model::kAbbA44, .address = 30, .baud = 19200});
  const ScanProgress progress = scan({.last_address = 40, .bauds = {9600, 19200}});
  ASSERT_EQ(progress.found.size(), 2U);
  EXPECT_EQ(progress.found[0].configured_as, "known");
  EXPECT_EQ(meter_block(progress.found[1], rig_.settings), R"([[meter]]  # serial number 21000030
name = "line-30"
model = "abb-a44"
bus = "line"  # needs baud = 19200 and format = "8N1"
address = 30
)");
  EXPECT_GT(rig_.all<Poll>().size(), 15U);
  EXPECT_EQ(rig_.status().traffic.errors_by(link::Cause::kTimeout), 0U);
}

TEST_F(Tools, AScanEndsOnAnEchoOrWhenCancelled) {
  const auto job = std::make_shared<Scan>();
  rig_.scheduler().start_scan(job, {}, rig::shipped_models());
  rig_.run_for(2s);
  job->cancel();
  rig_.run_for(1s);
  EXPECT_EQ(job->progress().problem, "cancelled");
  rig_.bus.inject({.kind = sim::FaultKind::kEcho});
  EXPECT_THAT(scan({}).problem, HasSubstr("echo = true"));
  EXPECT_THAT(test::refusal([&] { scan({.bauds = {1234}}); }), HasSubstr("cannot scan at 1234"));
}

TEST_F(Tools, ATraceGivesEachFrameItsMeaning) {
  rig_.add("sdm", {.load = {}});
  rig_.add("mercury", {.model = Model::kMercury234, .address = 17});
  rig_.tracing = true;
  rig_.run_for(5s);
  EXPECT_EQ(rig_.frames.at(0).hex, "01 04 00 48 00 02 F1 DD");
  EXPECT_THAT(rig_.frames,
              Contains(Field(&link::TraceFrame::meaning, HasSubstr("active-import 5000.000 kWh"))));
  EXPECT_THAT(rig_.frames,
              Contains(Field(&link::TraceFrame::meaning, "230.2 V, 229.4 V, 231.1 V")));
}

TEST_F(Tools, ATraceHidesThePasswordEvenInADamagedEcho) {
  rig_.add("m", {.model = Model::kMercury234, .address = 17, .mercury = {.password = "987654"}});
  rig_.meters[0].password = "987654";
  rig_.port.tamper = [](link::ByteView request, sim::Reply& reply) {
    reply.insert(reply.begin(), {0ms, {request.begin() + 1, request.end()}});
  };
  rig_.tracing = true;
  rig_.run_for(5s);
  EXPECT_THAT(rig_.frames,
              Contains(Field(&link::TraceFrame::hex, "11 01 01 ** ** ** ** ** ** ** **")));
  EXPECT_THAT(rig_.frames,
              testing::Not(Contains(Field(&link::TraceFrame::hex, HasSubstr("09 08 07")))));
}

}  // namespace
}  // namespace metergate::acquisition
