#include <gmock/gmock.h>

#include "gateway/uplink/settings.hpp"
#include "gateway/wire/commands.hpp"
#include "gateway/wire/topics.hpp"
#include "tests/support/scratch.hpp"
#include "tests/uplink/simulated_link.hpp"

namespace metergate::test {
namespace {

using testing::HasSubstr;

std::vector<wire::Record> one_of_each() {
  using enum metering::Quality;
  auto run = measured_run("цех №1", kMarch2, 2, 0);
  run.hours.push_back({Channel::kReactiveExport,
                       7,
                       {kMarch2 + 900h, 5, kSubstituted, metering::Method::kLastYear,
                        kMarch2 - 8000h, metering::kMarkPenalty | metering::kMarkSetAside}});
  run.hours.push_back({Channel::kActiveImport, 1, {.start = kEndOfTime - 1h}});
  return {
      run,
      metering::Event{9, kMarch2, "meter-offline", "m", metering::Severity::kFault, "a\nb",
                      kMarch2 + 1s},
      metering::DayTotal{"shop", *make_date(2026, 3, 2), {{0, std::nullopt, 3, 4}}, {20, 1, 2, 1}},
      metering::SettlementRecord{"c", std::chrono::year(2026) / 12, 2, "correction", -5, -7, "{}"}};
}

TEST(Records, ComeBackAsTheyWereSent) {
  for (const wire::Record& record : one_of_each()) {
    EXPECT_TRUE(wire::decode_record(wire::encode_record(record)) == record);
  }
}

TEST(Records, DamageIsRefusedOrReadButNeverFatal) {
  const google::protobuf::LogSilencer quiet;
  std::minstd_rand random(442);
  int refused = 0;
  for (const wire::Record& record : one_of_each()) {
    for (int i = 0; i < 500; ++i) {
      std::string bytes = wire::encode_record(record);
      bytes[random() % bytes.size()] = static_cast<char>(random());
      try {
        const wire::Record read = wire::decode_record(bytes);
        EXPECT_TRUE(wire::decode_record(wire::encode_record(read)) == read);
      } catch (const InputError&) {
        ++refused;
      }
    }
  }
  EXPECT_GT(refused, 500);
}

TEST(Records, AnImpossibleHourIsRefusedWithItsReason) {
  const auto reason = [](auto spoil) {
    auto run = measured_run("shop", kMarch2, 1, 1);
    spoil(run, run.hours[0].value);
    return refusal([&] { wire::decode_record(wire::encode_record(run)); });
  };
  EXPECT_THAT(reason([](auto& run, auto&) { run.point = "a\nb"; }), HasSubstr("point's name"));
  EXPECT_THAT(reason([](auto& run, auto&) { run.hours[0].revision = 0; }), HasSubstr("from 1"));
  EXPECT_THAT(reason([](auto&, auto& hour) { hour.energy = -1; }), HasSubstr("-1 Wh"));
  EXPECT_THAT(reason([](auto&, auto& hour) { hour.energy.reset(); }), HasSubstr("must have"));
  EXPECT_THAT(reason([](auto&, auto& hour) { hour.donor = kEndOfTime; }), HasSubstr("2199"));
}

TEST(Records, AnEventGetsThroughWhateverItQuotes) {
  using namespace std::string_literals;
  const metering::Event event{.kind = "bad-frame",
                              .detail = "щ\xFF\0\xD1"s + std::string(99999, 'x')};
  const auto read = std::get<metering::Event>(wire::decode_record(wire::encode_record(event)));
  EXPECT_THAT(read.detail, testing::StartsWith("щ?\?\?x"));
  EXPECT_EQ(wire::fit_text("щщ", 3), "щ");
}

TEST(Batches, OneThatInflatesPastTheLimitOrIsCutShortIsRefused) {
  pb::Upload upload;
  wire::pack({{1, std::string(wire::kMostBatchBytes, 'x')}}, upload);
  EXPECT_FALSE(wire::unpack(upload));
  wire::pack({{1, std::string(1000, 'x')}}, upload);
  ASSERT_TRUE(wire::unpack(upload));
  upload.mutable_deflated_batch()->pop_back();
  EXPECT_FALSE(wire::unpack(upload));
}

TEST(Topics, OnlyAPlainIdIsASender) {
  EXPECT_EQ(wire::sender_of("metergate/up/ps-north.2"), "ps-north.2");
  for (const char* id : {"", "a/b", "+", "-a", "receiver:one", "цех"}) {
    EXPECT_FALSE(wire::sender_of(wire::up_topic(id))) << id;
  }
}

TEST(Commands, AFileCannotNameAPlaceOutsideItsFolder) {
  pb::Command command;
  command.set_name("calendar import");
  command.set_author("dispatcher");
  command.add_files()->set_name("2026.xml");
  EXPECT_FALSE(wire::flaw_of(command));
  pb::Command::File& second = *command.add_files();
  for (const char* name : {"../x", "/x", "..", "", "2026.xml"}) {
    second.set_name(name);
    EXPECT_TRUE(wire::flaw_of(command)) << name;
  }
}

uplink::Settings settings_from(const std::string& text) {
  return uplink::read_settings(TomlSection::parse(text, "site.toml"));
}

TEST(Settings, ReadsTheBrokersAddress) {
  const auto secure = settings_from("broker = 'MQTTS://Head-End.example/'");
  EXPECT_EQ(std::tuple(secure.host, secure.port, secure.tls),
            std::tuple("head-end.example", 8883, true));
  const auto local = settings_from("broker = 'mqtt://[::1]:1884'");
  EXPECT_EQ(std::tuple(local.host, local.port, local.tls), std::tuple("::1", 1884, false));
  for (const char* url :
       {"head-end:8883", "https://h", "mqtts://", "mqtts://h:0", "mqtts://h:65536",
        "mqtts://h:", "mqtts://h:88x", "mqtts://u:p@h", "mqtts://h/a", "mqtts://[::1"}) {
    EXPECT_THAT(refusal([&] { settings_from(fmt::format("\nbroker = '{}'", url)); }),
                HasSubstr("site.toml:2: broker must look like"))
        << url;
  }
}

TEST(Settings, PlainTextGoesOnlyToLoopbackUnlessItIsAskedFor) {
  EXPECT_FALSE(settings_from("broker = 'mqtt://127.0.0.2'").tls);
  EXPECT_FALSE(settings_from("broker = 'mqtt://head-end.example'\ninsecure = true").tls);
  for (const char* host : {"head-end.example", "127.0.0.1.example", "localhost.example"}) {
    EXPECT_THAT(refusal([&] { settings_from(fmt::format("broker = 'mqtt://{}'", host)); }),
                HasSubstr("unencrypted"));
  }
}

TEST(Settings, MistakesInTheTlsFilesAreNamed) {
  const Scratch scratch;
  const std::string line = fmt::format("cert_file = '{}'", scratch.write("g.crt", "").string());
  EXPECT_THAT(refusal([&] { settings_from("broker = 'mqtts://h'\n" + line); }),
              HasSubstr("lacks \"key_file\""));
  EXPECT_THAT(refusal([&] { settings_from("broker = 'mqtt://localhost'\n" + line); }),
              HasSubstr("no effect"));
  EXPECT_THAT(refusal([&] { settings_from("broker = 'mqtts://h'\nca_file = 'absent.crt'"); }),
              HasSubstr("there is no file"));
}

}  // namespace
}  // namespace metergate::test
