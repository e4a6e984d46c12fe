// Frames and register contents from vendors' manuals, field logs and public test suites.
#include <gmock/gmock.h>

#include <bit>
#include <random>

#include "drivers/modbus/codec.hpp"
#include "drivers/modbus/modbus_meter.hpp"
#include "tests/rig/transcript.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::modbus {
namespace {

using meter::Field;
using meter::Quantity;
using meter::ValueType;
using rig::Transcript;

const meter::RegisterMap& map_of(std::string_view model) {
  return rig::shipped_models().find(model)->registers;
}

const Field& field_at(std::string_view model, int address) {
  return *std::ranges::find(map_of(model).fields, address,
                            [](const Field& f) { return f.number.span.address; });
}

std::optional<double> measure(std::string_view model, int address, const Words& words) {
  return decode_measure(field_at(model, address), words, map_of(model).sentinels);
}

std::string kwh(std::string_view model, int address, const Words& words) {
  const auto energy = decode_energy(field_at(model, address), words, map_of(model).sentinels);
  return energy ? format_shown_kwh(*energy) : "none";
}

Words read_through(const std::string& request, const std::string& reply, meter::Span span) {
  Transcript wire{{request, reply}};
  Client client(wire.line, {"m", rig::bytes(request)[0], 300ms});
  const auto words = client.read(span, "");
  EXPECT_THAT(wire.sent, testing::ElementsAre(request));
  return words ? *words : Words();
}

TEST(Frames, Eastron) {
  constexpr std::string_view kModel = "eastron-sdm120";
  EXPECT_NEAR(
      *measure(kModel, 0,
               read_through("01 04 00 00 00 02 71 CB", "01 04 04 43 66 33 34 1B 38", {4, 0, 2})),
      230.2, 1e-4);
  EXPECT_NEAR(
      *measure(kModel, 12,
               read_through("01 04 00 0C 00 02 B1 C8", "01 04 04 45 8E 3C 35 5F B4", {4, 12, 2})),
      4551.53, 0.01);
  EXPECT_EQ(
      kwh(kModel, 0x48,
          read_through("01 04 00 48 00 02 F1 DD", "01 04 04 46 2A 75 21 29 8C", {4, 0x48, 2})),
      "10909.282226563");
  EXPECT_EQ(
      kwh(kModel, 0x48,
          read_through("01 04 00 48 00 02 F1 DD", "01 04 04 46 2A 75 22 69 8D", {4, 0x48, 2})),
      "10909.283203125");
}

TEST(Frames, AbbValues) {
  constexpr std::string_view kModel = "abb-a44";
  EXPECT_EQ(link::hex(frame_request(Framing::kRtu, 5, rig::bytes("03 50 00 00 24"))),
            "05 03 50 00 00 24 55 55");
  EXPECT_EQ(kwh(kModel, 0x5000, {0, 0, 0x000D, 0x1290}), "8567.200");
  EXPECT_EQ(kwh(kModel, 0x5004, {0, 0, 0x0003, 0x1209}), "2012.250");
  EXPECT_EQ(kwh(kModel, 0x500C, {0, 0, 0x0004, 0x1705}), "2680.370");
  EXPECT_EQ(kwh(kModel, 0x5010, {0, 0, 0x0001, 0x2B18}), "765.680");
  EXPECT_EQ(measure(kModel, 0x5B0C, {0, 0x0065}), 1.01);
  EXPECT_EQ(measure(kModel, 0x5B16, {0x0001, 0xE8E4}), 1251.56);
  EXPECT_EQ(measure(kModel, 0x5B18, {0xFFFF, 0xD04A}), -122.14);
  EXPECT_EQ(measure(kModel, 0x5B2C, {0x1383}), 49.95);
  EXPECT_EQ(measure(kModel, 0x5B3B, {0x03CC}), 0.972);
}

TEST(Frames, AbbLongReply) {
  const Words words = read_through(
      "05 03 54 60 00 3C 54 71",
      "05 03 78 00 00 00 00 00 03 12 92 00 00 00 00 00 04 98 E1 00 00 00 00 00 05 66 55 00 00 00 "
      "00 00 00 92 3A 00 00 00 00 00 01 1C 9B 00 00 00 00 00 01 63 33 00 00 00 00 00 02 80 58 00 "
      "00 00 00 00 03 7C 45 00 00 00 00 00 04 03 21 00 00 00 00 00 00 6B 11 00 00 00 00 00 00 69 "
      "DC 00 00 00 00 00 04 67 4E 00 00 00 00 00 00 62 E5 00 00 00 00 00 01 88 A1 00 00 00 00 00 "
      "00 64 FA 21 B0",
      {3, 0x5460, 60});
  ASSERT_EQ(words.size(), 60U);
  EXPECT_EQ(kwh("abb-a44", 0x5000, {words.begin(), words.begin() + 4}), "2013.620");
  EXPECT_EQ(kwh("abb-a44", 0x5000, {words.end() - 4, words.end()}), "258.500");
}

TEST(Frames, AbbProfileDialogue) {
  const auto sealed = [](const std::string& hex) {
    return link::hex(link::with_crc(rig::bytes(hex)));
  };
  std::string block = "05 03 F0 18 03 05 0A 00 00 00 01 00 00 00 00 00 0D 12 90";
  for (int i = 0; i < 14 * 16; ++i) block += " FF";
  Transcript wire(
      {{"05 10 87 03 00 01 02 00 01 A2 6B", "05 10 87 03 00 01 D8 F9"},
       {"05 03 87 10 00 07 2C FD", "05 03 0E 01 00 01 08 00 FF 00 01 00 00 00 3C 00 15 2E 41"},
       {"05 10 87 04 00 03 06 63 01 01 00 00 00 2F C8", "05 10 87 04 00 03 E8 F9"},
       {"05 10 87 07 00 01 02 00 00 62 2F", "05 10 87 07 00 01 99 38"},
       {"05 03 87 20 00 78 6D 12", sealed(block)},
       {"05 10 87 00 00 01 02 00 01 A2 58", "05 10 87 00 00 01 28 F9"}});
  for (int log = 2; log <= 8; ++log) {
    wire.replies[sealed("05 10 87 03 00 01 02 00 0" + std::to_string(log))] = sealed("05 90 03");
  }
  ModbusMeter meter(wire.line, wire.meter("abb-a44", 5));
  const HourRange wanted{test::hour("2098-12-31"), test::hour("2099-01-01")};
  std::vector<metering::RegisterReading> readings;
  for (int step = 0; step < 20 && readings.empty(); ++step) {
    readings = meter.read_profile(wanted, TimeZone::moscow())->readings;
  }
  EXPECT_THAT(readings, testing::ElementsAre(metering::RegisterReading{
                            test::at("2024-03-05T10:00"), {{8'567'200 * kMicroWhPerWh}}}));

  Client client(wire.line, {"m", 5, 300ms});
  EXPECT_FALSE(client.write(0x8700, {1}, "", {}));
}

TEST(Frames, SchneiderPm5330) {
  constexpr std::string_view kModel = "schneider-pm5xxx";
  const auto& map = map_of(kModel);
  EXPECT_EQ(decode_label(*map.type_name, Words{0x504D, 0x3533, 0x3330, 0}, {}), "PM5330");
  EXPECT_EQ(decode_label(*map.serial, Words{0x055D, 0xB7C3}, {}), "90027971");
  EXPECT_EQ(decode_clock(map.clock_format, Words{0x0010, 0x081E, 0x060A, 0x000D}),
            meter::civil_time(2016, 8, 30, 6, 10, 0));
  EXPECT_NEAR(*measure(kModel, 2999, {0x42DB, 0x6B85}), 109.71, 1e-5);
  EXPECT_NEAR(*measure(kModel, 3027, {0x438E, 0x86AF}), 285.05222, 1e-5);
  EXPECT_NEAR(*measure(kModel, 3053, {0x41F5, 0x8370}), 30689.18, 0.01);
  EXPECT_NEAR(*measure(kModel, 3053, {0xBFBA, 0x7921}), -1456.82, 0.01);
  EXPECT_NEAR(*measure(kModel, 3109, {0x4270, 0x070C}), 60.00688, 1e-5);
  EXPECT_EQ(measure(kModel, 2999, {0x8000, 0x8000}), std::nullopt);
  EXPECT_EQ(kwh(kModel, 3203, {0, 0, 0x046E, 0x73EA}), "74347.498");
  EXPECT_EQ(kwh(kModel, 3207, {0, 0, 0x0001, 0x6481}), "91.265");
  const Field factor{
      .quantity = Quantity::kPowerFactor, .number = {.type = ValueType::kF32}, .folded = true};
  EXPECT_NEAR(*decode_measure(factor, Words{0x3F80, 0x3D3A}, {}), 0.99813, 1e-5);
}

TEST(Decode, WordOrderIsTheModels) {
  EXPECT_EQ(kwh("carlo-gavazzi-em340", 0x34, {0xE240, 0x0001}), "12345.600");
  EXPECT_EQ(kwh("wb-map3e", 0x1200, {0xCD15, 0x075B, 0, 0}), "1234.56789");
  EXPECT_EQ(kwh("wb-map3e-fw1", 0x1200, {0xE200, 0x0004, 0, 0}), "1.000");
}

TEST(Decode, NotAvailableIsNeitherZeroNorScaled) {
  for (const Words& words : {Words{0x7FFF, 0xFFFF},
                             {0xFFFF, 0xFFFF},
                             {0x7FC0, 0},
                             {0xFFC0, 0},
                             {0x7F80, 0},
                             {0xFF80, 0}}) {
    EXPECT_EQ(kwh("eastron-sdm630", 0x48, words), "none");
    EXPECT_EQ(measure("eastron-sdm630", 0, words), std::nullopt);
  }
  EXPECT_EQ(kwh("carlo-gavazzi-em340", 0x34, {0xFFFF, 0x7FFF}), "none");
  EXPECT_EQ(kwh("abb-a44", 0x5000, {0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF}), "none");
  EXPECT_EQ(kwh("schneider-pm5xxx", 3203, {0x8000, 0, 0, 0}), "none");
  EXPECT_EQ(measure("abb-a44", 0x5B16, {0x7FFF, 0xFFFF}), std::nullopt);
  EXPECT_EQ(measure("abb-a44", 0x5B3B, {0x7FFF}), std::nullopt);
}

TEST(Decode, ARegisterThatIsNegativeOrTooLargeHasNoValue) {
  EXPECT_EQ(kwh("eastron-sdm630", 0x48, {0xBF80, 0}), "none");
  EXPECT_EQ(kwh("eastron-sdm630", 0x48, {0x7F00, 0}), "none");
  EXPECT_EQ(kwh("abb-a44", 0x5000, {0x0100, 0, 0, 0}), "none");
}

TEST(Decode, EveryFloatKeepsItsBits) {
  std::mt19937 random(442);
  for (int round = 0; round < 2000; ++round) {
    const auto bits = static_cast<std::uint32_t>(random() % 0x7F800000);
    const Words words{static_cast<std::uint16_t>(bits >> 16), static_cast<std::uint16_t>(bits)};
    ASSERT_EQ(
        std::bit_cast<std::uint32_t>(static_cast<float>(*measure("eastron-sdm630", 0, words))),
        bits);
  }
}

TEST(Client, AnEchoIsNotAWriteThatSucceeded) {
  const std::string write = "05 10 87 00 00 01 02 00 01 A2 58";
  Transcript wire{{write, write}};
  Client client(wire.line, {"m", 5, 300ms});
  EXPECT_EQ(client.write(0x8700, {1}, "", {}).value().cause, link::Cause::kEcho);
}

TEST(Codec, RefusesADamagedFrameOrAnotherUnitsAndStaysInStep) {
  const link::Bytes reply = rig::bytes("01 04 04 43 66 33 34 1B 38");
  EXPECT_FALSE(parse_reply(Framing::kRtu, 1, rig::bytes("01 04 04 43 66 33 34 1B 39")));
  EXPECT_FALSE(parse_reply(Framing::kRtu, 1, rig::bytes("01 04 02 43 66 33 34 1B 38 00")));
  EXPECT_FALSE(parse_reply(Framing::kRtu, 1, rig::bytes("01 04 04 43")));
  EXPECT_FALSE(parse_reply(Framing::kRtu, 2, reply));
  EXPECT_FALSE(parse_reply(Framing::kTcp, 2, rig::bytes("00 01 00 00 00 05 01 03 02 00 07")));
  EXPECT_EQ(parse_reply(Framing::kRtu, 1, reply), rig::bytes("04 04 43 66 33 34"));
  EXPECT_EQ(parse_reply(Framing::kTcp, 255, rig::bytes("00 01 00 00 00 05 FF 03 02 00 07")),
            rig::bytes("03 02 00 07"));
}

}  // namespace
}  // namespace metergate::modbus
