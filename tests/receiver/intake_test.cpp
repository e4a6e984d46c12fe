#include "gateway/receiver/intake.hpp"

#include <gmock/gmock.h>

#include "gateway/receiver/archive.hpp"
#include "gateway/receiver/commands.hpp"
#include "gateway/receiver/schema.hpp"
#include "gateway/wire/topics.hpp"
#include "tests/support/scratch.hpp"
#include "tests/uplink/simulated_link.hpp"

namespace metergate::test {
namespace {

using metering::HourRevision;
using metering::Quality;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

constexpr HourRange kAllTime{kFirstHour, kEndOfTime};

HourRevision version_of(int revision, Quality quality, Wh energy, metering::Marks marks = 0) {
  return {.revision = revision,
          .value = {.start = kMarch2,
                    .energy = quality == Quality::kMissing ? std::nullopt : std::optional(energy),
                    .quality = quality,
                    .marks = marks}};
}

// A real Sender and a real Intake, with SQLite.
class IntakeTest : public testing::Test {
 protected:
  IntakeTest() { start_centre("central.db"); }

  void start_centre(const std::string& file) {
    db = receiver::open_sqlite(scratch.path() / file);
    db->script("PRAGMA synchronous = OFF");
    receiver::migrate(*db);
    intake = std::make_unique<receiver::Intake>(*db);
  }

  std::vector<std::string> deliver(const std::string& payload, const std::string& from = "g") {
    std::vector<std::string> answers;
    for (const auto& answer : intake->take({{{wire::up_topic(from), payload}}}, clock)) {
      answers.push_back(answer.payload);
    }
    return answers;
  }

  void upload(const wire::Record& record) {
    link.queue(record);
    link.run(10s);
    ASSERT_EQ(link.outbox.size(), 0U);
  }
  void upload(const HourRevision& hour) { upload(metering::HourRun{"shop", {hour}}); }

  void wipe() {
    link.outbox.replace({.incarnation = {.id = link.outbox.incarnation().id + 1}});
    link.restart();
  }

  // Everything ever sent comes once more, newest first.
  void replay_backwards() {
    for (std::size_t i = link.sent.size(); i > 0; --i) deliver(link.sent[i - 1].payload);
  }

  receiver::Gateway gateway() const { return receiver::find_gateway(*db, "g"); }
  receiver::Point shop() const { return receiver::find_point(*db, gateway(), "shop"); }
  std::vector<HourRevision> profile() const {
    return receiver::profile_of(*db, shop(), Channel::kActiveImport, kAllTime);
  }
  std::size_t kept() const {
    return receiver::revisions_of(*db, shop(), Channel::kActiveImport, kAllTime).at(0).size();
  }

  Scratch scratch;
  Instant clock = kMarch2;
  std::unique_ptr<receiver::Database> db;
  std::unique_ptr<receiver::Intake> intake;
  SimulatedLink link{[this](const std::string& payload) { return deliver(payload); }};
};

TEST_F(IntakeTest, KeepsEveryRevisionOnceAndShowsTheLast) {
  upload(version_of(1, Quality::kSubstituted, 10));
  upload(version_of(2, Quality::kMeasured, 20));
  upload(version_of(3, Quality::kReconciled, 30));  // the gateway has since rejected its reading
  replay_backwards();
  EXPECT_THAT(profile(), ElementsAre(version_of(3, Quality::kReconciled, 30)));
  EXPECT_EQ(kept(), 3U);
}

TEST_F(IntakeTest, TheSameRevisionWithAnotherDonorReplacesTheEarlierEntry) {
  auto hour = version_of(1, Quality::kSubstituted, 10);
  link.queue(metering::HourRun{"shop", {hour}});
  hour.value.donor = kMarch2 - 24h;
  upload(hour);  // both in one batch
  EXPECT_THAT(profile(), ElementsAre(hour));
  hour.value.marks = metering::kMarkPenalty;
  upload(hour);
  replay_backwards();
  EXPECT_THAT(profile(), ElementsAre(hour));
  EXPECT_EQ(kept(), 1U);
}

TEST_F(IntakeTest, AWipedGatewayIsNotAResendAndItsOldSelfCannotComeBack) {
  upload(version_of(1, Quality::kMeasured, 10));
  upload(version_of(2, Quality::kMeasured, 20));
  wipe();
  clock -= 1000h;  // nor does the centre's own clock matter
  upload(version_of(1, Quality::kMeasured, 30));
  replay_backwards();
  EXPECT_THAT(profile(), ElementsAre(version_of(1, Quality::kMeasured, 30)));
  EXPECT_EQ(kept(), 3U);
  EXPECT_EQ(gateway().incarnation, 2);
}

TEST_F(IntakeTest, AWipedGatewaysGuessYieldsToTheMeasurementUnlessAnActBarsIt) {
  const auto measured = version_of(1, Quality::kMeasured, 10);
  upload(measured);
  wipe();
  upload(version_of(1, Quality::kMissing, 0));
  upload(version_of(2, Quality::kSubstituted, 99));
  EXPECT_THAT(profile(), ElementsAre(measured));
  const auto barred = version_of(3, Quality::kSubstituted, 98, metering::kMarkSetAside);
  upload(barred);
  EXPECT_THAT(profile(), ElementsAre(barred));
  upload(version_of(4, Quality::kSubstituted, 99));  // the act is withdrawn
  EXPECT_THAT(profile(), ElementsAre(measured));
}

TEST_F(IntakeTest, AStateFolderCopiedBackByHandIsNotAResend) {
  upload(version_of(1, Quality::kSubstituted, 10));
  const auto old_folder = link.outbox.copy();
  upload(version_of(2, Quality::kMeasured, 20));
  upload(version_of(3, Quality::kMeasured, 30));
  link.outbox.replace(old_folder);
  link.restart();
  for (const int revision : {2, 3, 4})
    upload(version_of(revision, Quality::kSubstituted, revision));
  EXPECT_THAT(profile(), ElementsAre(version_of(3, Quality::kMeasured, 30)));

  link.outbox.replace(old_folder);
  link.restart();
  upload(version_of(2, Quality::kMeasured, 25));
  replay_backwards();
  EXPECT_THAT(profile(), ElementsAre(version_of(2, Quality::kMeasured, 25)));
}

TEST_F(IntakeTest, EventsClearOnceAndAWipedStoresIdsAreNewEvents) {
  metering::Event event{.id = 1, .time = kMarch2, .kind = "meter-offline", .subject = "m"};
  upload(event);
  event.cleared = kMarch2 + 1h;
  upload(event);
  upload(metering::Event{.id = 2, .time = kMarch2, .kind = "open-ct"});
  wipe();
  const metering::Event fresh{
      .id = 1, .time = kMarch2 + 2h, .kind = "meter-offline", .subject = "m"};
  upload(fresh);
  replay_backwards();
  const auto events = receiver::events_of(*db, gateway(), kFirstHour, kEndOfTime);
  ASSERT_THAT(events, SizeIs(3));
  EXPECT_EQ(events[0].event, event);
  EXPECT_TRUE(events[1].abandoned);
  EXPECT_THAT(receiver::open_events_of(*db, gateway()), ElementsAre(fresh));
}

TEST_F(IntakeTest, ALaterTotalReplacesButASettlementIsNeverOverwritten) {
  metering::DayTotal total{"shop", *make_date(2026, 3, 2), {{1}}, {24}};
  metering::SettlementRecord first{"c", std::chrono::year(2026) / 2, 1, "closed", 5, 7, "{}"};
  upload(total);
  upload(first);
  wipe();
  total.energy[Channel::kActiveImport] = 2;
  auto second = first;
  second.volume = 6;
  upload(total);
  upload(second);
  replay_backwards();
  EXPECT_THAT(receiver::totals_of(*db, shop(), total.day, total.day + std::chrono::days(1)),
              ElementsAre(total));
  EXPECT_THAT(receiver::settlements_of(*db, gateway()), ElementsAre(first, second));
}

TEST_F(IntakeTest, OneBadRecordIsSetAsideAndTheRestGoThrough) {
  link.queue(measured_run("shop", kMarch2, 1, 1));
  link.queue(measured_run("shop", kMarch2 + 1h, 1, -1));
  upload(measured_run("shop", kMarch2 + 2h, 1, 3));
  EXPECT_THAT(profile(), SizeIs(2));
  EXPECT_THAT(link.outbox.copy().set_aside, ElementsAre(testing::Pair(2, HasSubstr("-1 Wh"))));
}

TEST_F(IntakeTest, NothingIsAnsweredOrKeptUnlessTheCommitSucceeds) {
  upload(version_of(1, Quality::kMeasured, 10));
  db->script("ALTER TABLE hours RENAME TO away");
  link.queue(measured_run("shed", kMarch2, 1, 1));
  refusal<Failure>([&] { link.run(10s); });
  EXPECT_EQ(link.outbox.size(), 1U);
  EXPECT_THAT(receiver::points_of(*db, gateway()), SizeIs(1));
  db->script("ALTER TABLE away RENAME TO hours");
  link.run(10s);
  EXPECT_THAT(receiver::points_of(*db, gateway()), SizeIs(2));
}

TEST_F(IntakeTest, AMessageThatTheDatabaseRejectsDoesNotHoldUpTheOthers) {
  db->script(
      "CREATE TRIGGER picky BEFORE INSERT ON sessions WHEN NEW.gateway = 'b'"
      " BEGIN SELECT RAISE(ABORT, 'not this one'); END");
  const std::string hello = link.sender->poll(link.now).at(0);
  const std::vector<wire::Message> messages{{wire::up_topic("a"), hello},
                                            {wire::up_topic("b"), hello},
                                            {wire::up_topic("junk"), "\xFF\xFF"},
                                            {wire::up_topic("c"), hello}};
  std::vector<std::string> topics;
  for (const auto& answer : intake->take(messages, clock)) topics.push_back(answer.topic);
  EXPECT_THAT(topics, ElementsAre("metergate/down/a", "metergate/down/c"));
}

TEST_F(IntakeTest, AGatewayCarriesOnWithACentreThatHasForgottenIt) {
  upload(version_of(1, Quality::kMeasured, 10));
  start_centre("new.db");
  clock += 1h;
  upload(version_of(2, Quality::kMeasured, 20));
  EXPECT_THAT(profile(), ElementsAre(version_of(2, Quality::kMeasured, 20)));
}

TEST_F(IntakeTest, TheCentreEqualsTheGatewayOverALinkThatLosesAndReorders) {
  std::minstd_rand random(442);
  link.delay = [&]() -> std::optional<wire::Span> {
    if (random() % 4 == 0) return std::nullopt;
    return wire::Span(random() % (random() % 10 == 0 ? 600'000 : 2000));
  };
  std::vector<HourRevision> truth(12, {.revision = 0});
  std::size_t revisions = 0;
  for (int step = 0; step < 600; ++step) {
    const std::size_t index = random() % truth.size();
    HourRevision& hour = truth[index];
    if (hour.revision == 0 || random() % 3 != 0) {
      hour = version_of(hour.revision + 1, static_cast<Quality>(random() % 4), step);
      hour.value.start += static_cast<int>(index) * 1h;
      ++revisions;
    }
    hour.value.donor = kMarch2 - step * 1h;
    link.queue(metering::HourRun{"shop", {hour}});
    link.run(wire::Span(random() % 5000));
    if (random() % 20 == 0) link.restart();
  }
  link.run(24h);
  EXPECT_EQ(link.outbox.size(), 0U);
  EXPECT_EQ(profile(), truth);
  EXPECT_EQ(receiver::as_number(db->query("SELECT COUNT(*) FROM hours", {})[0][0]), revisions);
}

TEST_F(IntakeTest, ACommandIsRepeatedUntilItsOwnGatewayAnswers) {
  const std::string id = receiver::queue_command(
      *db, {.gateway = "g", .author = "me", .expires = clock + 1h, .name = "read-now"}, clock);
  const auto sent_at = [&](std::chrono::seconds after) {
    return receiver::claim_due_commands(*db, clock + after);
  };
  const auto state_at = [&](Instant time) {
    return receiver::command_journal(*db, "g", time).at(0).state;
  };
  EXPECT_THAT(sent_at(0s), SizeIs(1));
  EXPECT_THAT(sent_at(4s), IsEmpty());
  EXPECT_THAT(sent_at(5s), SizeIs(1));
  EXPECT_THAT(sent_at(10s), IsEmpty());
  link.run(1s);  // a Hello
  EXPECT_THAT(sent_at(10s), SizeIs(1));

  pb::Up up;
  up.mutable_outcome()->set_id(id);
  deliver(up.SerializeAsString());  // try later
  up.mutable_outcome()->set_state(pb::Outcome::DONE);
  deliver(up.SerializeAsString(), "another");
  EXPECT_EQ(state_at(clock), "waiting");
  EXPECT_THAT(sent_at(1h), IsEmpty());
  EXPECT_EQ(state_at(clock + 1h), "expired");

  deliver(up.SerializeAsString());  // it did run, and the answer was late
  up.mutable_outcome()->set_state(pb::Outcome::EXPIRED);
  deliver(up.SerializeAsString());
  EXPECT_EQ(state_at(clock + 1h), "done");
}

}  // namespace
}  // namespace metergate::test
