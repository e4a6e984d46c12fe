// Frames from the vendor's description of the protocol, field logs and a public test suite.
#include <gmock/gmock.h>

#include "drivers/mercury/mercury_meter.hpp"
#include "tests/rig/transcript.hpp"

namespace metergate::mercury {
namespace {

using link::Cause;
using meter::civil_time;
using rig::bytes;
using rig::Transcript;
using testing::IsSupersetOf;

Energies wh(std::optional<MicroWh> import, std::optional<MicroWh> exported,
            std::optional<MicroWh> reactive, std::optional<MicroWh> reactive_exported) {
  Energies energies{{import, exported, reactive, reactive_exported}};
  for (auto& energy : energies.values) {
    if (energy) *energy *= kMicroWhPerWh;
  }
  return energies;
}

// The data of a whole reply.
Bytes data_of(std::string_view frame) {
  const Bytes whole = bytes(frame);
  EXPECT_TRUE(link::crc_holds(whole)) << frame;
  return {whole.begin() + 1, whole.end() - 2};
}

std::string sealed(std::string_view hex) { return link::hex(link::with_crc(bytes(hex))); }

TEST(VendorFrames, IdentityClockAndInstantaneousValues) {
  Transcript wire{{sealed("80 01 01 01 01 01 01 01 01"), "80 01 A1 B0"},
                  {"80 01 01 31 31 31 31 31 31 48 A8", "80 00 60 70"},
                  {"80 08 00 77 E8", "80 04 2F 0D 3B 02 06 06 08 B3"},
                  {"80 08 02 F6 29", "80 00 01 00 01 B5 DE"},
                  {"80 04 00 72 E8", "80 43 14 16 03 27 02 08 01 50 90"},
                  {"80 03 0D 30 55 10 67 E4", "80 00 60 70"},
                  {"80 08 11 11 64 7A", "80 00 5B 56 92 EA"},
                  {"80 08 11 40 A5 86", "80 00 87 13 0B D9"}};
  MercuryMeter meter(wire.line, wire.meter("mercury-230", 0x80));
  EXPECT_EQ(*meter.read_serial(), "04471359");
  EXPECT_EQ(meter.read_ratios(), (meter::StoredRatios{Ratio(), Ratio()}));
  EXPECT_EQ(*meter.read_clock(), civil_time(2008, 2, 27, 16, 14, 43));
  EXPECT_FALSE(meter.correct_clock(*civil_time(2008, 2, 27, 10, 55, 0),
                                   *civil_time(2008, 2, 27, 10, 55, 30)));
  const Instantaneous now = meter.read_details().instantaneous;
  EXPECT_EQ(now.voltage_v[0], 221.07);
  EXPECT_EQ(now.frequency_hz, 49.99);
}

TEST(VendorFrames, VariantAndLogs) {
  const Bytes identity = data_of("42 20 57 2F 42 1A 06 12 09 00 00 B4 E3 C2 97 DF 58 3F D3");
  EXPECT_EQ(decode_serial(identity), "32874766");
  const Variant variant = decode_variant(data_of("42 B4 E3 C2 97 DF 58 72 F8"));
  EXPECT_EQ(variant.constant, 500);
  EXPECT_TRUE(variant.large_memory && variant.daily_readings);

  const Bytes change = data_of("80 53 23 10 23 01 08 59 23 10 23 01 08 00 91 EB");
  EXPECT_EQ(decode_log_time(change), civil_time(2008, 1, 23, 10, 23, 53));
  EXPECT_EQ(decode_log_time(ByteView(change).subspan(6)), civil_time(2008, 1, 23, 10, 23, 59));
  EXPECT_EQ(decode_log_time(data_of("80 01 53 07 01 02 08 09 50 12 01 02 08 2F 74")),
            civil_time(2008, 2, 1, 7, 53, 1));
  EXPECT_EQ(decode_measure(data_of("80 40 2D 02 40 2D 02 00 00 00 00 00 00 1D 31"), true), 557);
}

TEST(VendorFrames, EnergyArrays) {
  EXPECT_EQ(decode_energies(data_of("80 00 00 70 0A FF FF FF FF 00 00 E8 03 00 00 00 00 3F 0F")),
            wh(2672, {}, 1000, 0));
  EXPECT_EQ(decode_energies(data_of("14 00 00 5E 7C FF FF FF FF 00 00 DC 02 00 00 9D 0D 19 DA")),
            wh(31838, {}, 732, 3485));
}

TEST(VendorFrames, ProfilePointerAndRecord) {
  const Bytes head = data_of("80 00 01 0A 09 00 04 03 08 1E 6A 42");
  EXPECT_EQ(decode_record(ByteView(head).subspan(2)).stamp, civil_time(2008, 3, 4, 9, 0, 0));

  const Record record =
      decode_record(data_of("80 0A 10 00 05 03 08 1E 04 29 FF FF 00 00 00 00 FE AF"));
  EXPECT_EQ(record.stamp, civil_time(2008, 3, 5, 10, 0, 0));
  EXPECT_EQ(record.period, 30min);
  EXPECT_TRUE(record.incomplete);
  EXPECT_THAT(record.counts.values, testing::ElementsAre(10500, std::nullopt, 0, 0));
  EXPECT_EQ(energy_of(10500, 1000), 5250 * kMicroWhPerWh);
}

TEST(VendorFrames, ProfileAddressesHaveSeventeenBits) {
  Transcript wire;
  Session session(wire.line, wire.meter("mercury-234", 0x80));
  for (const auto& [slot, count] :
       {std::pair{1, 1}, {0x0FFF, 1}, {0x1000, 1}, {0x176E, 1}, {0, 17}}) {
    EXPECT_TRUE(session.ask_as_is(records_command(slot, count)).failed_by(Cause::kTimeout));
  }
  EXPECT_THAT(wire.sent, testing::ElementsAre("80 06 03 00 10 0F DA 5B", "80 06 03 FF F0 0F A3 AB",
                                              "80 06 83 00 00 0F FE 5B", "80 06 83 76 E0 0F 56 41",
                                              "80 06 03 00 00 FF D7 DF"));
}

TEST(TestVectors, EnergyAndSingleValues) {
  Transcript wire(
      {{"00 01 01 01 01 01 01 01 01 77 81", "00 00 01 B0"},
       {"00 05 00 00 10 25", "00 30 00 28 C5 FF FF FF FF 04 00 9C 95 FF FF FF FF 44 AB"},
       {"00 08 11 11 4D BA", "00 00 40 5E B0 1C"},
       {"00 08 11 12 0D BB", "00 00 EB 5D 8F 2D"},
       {"00 08 11 21 4D AE", "00 00 45 00 32 B4"},
       {"00 08 11 22 0D AF", "00 00 60 00 28 24"},
       {"00 08 11 01 4C 76", "00 C8 87 70 E3 CE"}});
  MercuryMeter meter(wire.line, wire.meter("mercury-230", 0));
  EXPECT_EQ(*meter.read_energy(), wh(3196200, {}, 300444, {}));
  wire.replies["00 05 00 00 10 25"] = "00 30 00 29 C5 FF FF FF FF 04 00 9D 95 FF FF FF FF 45 BB";
  EXPECT_EQ(*meter.read_energy(), wh(3196201, {}, 300445, {}));
  const Instantaneous now = meter.read_details().instantaneous;
  EXPECT_THAT(now.voltage_v, testing::ElementsAre(241.28, 240.43, std::nullopt));
  EXPECT_THAT(now.current_a, testing::ElementsAre(0.069, 0.096, std::nullopt));
  EXPECT_EQ(now.power_w[0], -5530.95);
  EXPECT_EQ(decode_measure(data_of("00 48 87 70 E2 26"), true), 553095);
}

TEST(TestVectors, Statuses) {
  Transcript wire{{"00 08 11 12 0D BB", "00 05 C1 B3"}};
  Session session(wire.line, wire.meter("mercury-230", 0));
  EXPECT_EQ(session.ask_as_is({{0x08, 0x11, 0x12}, 3}).fault().code, kChannelClosed);
  wire.replies["00 08 11 12 0D BB"] = "00 02 80 71";
  EXPECT_TRUE(session.ask_as_is({{0x08, 0x11, 0x12}, 3}).failed_by(Cause::kBusy));
}

TEST(FieldLogs, RequestsAreThoseOfOtherMasters) {
  Transcript wire{{"31 01 01 01 01 01 01 01 01 2E 10", "31 00 14 20"}};
  MercuryMeter meter(wire.line, wire.meter("mercury-236", 49));
  EXPECT_FALSE(meter.read_energy());
  meter.read_details();
  EXPECT_THAT(wire.sent,
              IsSupersetOf({"31 05 00 00 1E D9", "31 05 00 01 DF 19", "31 08 16 00 81 7A",
                            "31 08 16 11 41 76", "31 08 16 21 41 62", "31 08 16 40 80 8A"}));
}

TEST(FieldLogs, AnEchoIsNotAReplyEvenAtTheRightLength) {
  const std::string frequency = sealed("05 08 16 40");
  Transcript wire{{"05 08 16 11 4F 46", "05 08 16 11 4F 46"}, {frequency, frequency}};
  Session session(wire.line, wire.meter("mercury-230", 5));
  EXPECT_TRUE(session.ask_as_is({{0x08, 0x16, 0x11}, 9}).failed_by(Cause::kEcho));
  EXPECT_TRUE(session.ask_as_is({{0x08, 0x16, 0x40}, 3}).failed_by(Cause::kEcho));
}

TEST(Session, DataThatBeginsLikeAStatusIsStillData) {
  Transcript wire;
  Session session(wire.line, wire.meter("mercury-230", 0));
  const Bytes reply = link::with_crc(bytes("00 02 80 71 11 22 33 44"));
  wire.port.tamper = [&](ByteView, sim::Reply& chunks) {
    chunks = {{30ms, {reply.begin(), reply.begin() + 4}}, {55ms, {reply.begin() + 4, reply.end()}}};
  };
  EXPECT_EQ(*session.ask_as_is(serial_command()), bytes("02 80 71 11 22 33 44"));
}

TEST(Session, AWrongPasswordIsNamed) {
  rig::Rig rig(std::chrono::sys_days(std::chrono::year(2026) / 3 / 2));
  rig.add("m", {.model = sim::Model::kMercury234, .mercury = {.password = "123456"}});
  rig.run_for(10s);
  EXPECT_THAT(rig.status().diagnosis, testing::HasSubstr("check password"));
  rig.restart();
  rig.meters[0].password = "123456";
  rig.run_for(10s);
  EXPECT_TRUE(rig.status().online);
}

}  // namespace
}  // namespace metergate::mercury
