#include "tests/sim/master.hpp"

namespace metergate::sim {
namespace {

class Modbus : public testing::Test {
 protected:
  Meter& install(Model model, int address = 1) {
    spec.model = model;
    spec.address = address;
    return bus.add(spec);
  }
  // The registers, or the exception's function and code.
  std::string read(int address, int function, int first, int count) {
    const std::string reply = ask(bus,
                                  fmt::format("{:X} {:X} {:X} {:X} 0 {:X}", address, function,
                                              first >> 8, first & 255, count),
                                  now);
    return reply.starts_with('8') ? reply : reply.substr(6);
  }
  std::string frame(std::string_view request) { return reply_to(bus, request, now); }
  std::string abb_entry(int place) { return read(5, 3, 0x8720 + 8 * place, 8); }

  Time now = at("2024-03-05T10:00");
  MeterSpec spec{.since = now, .load = Load::constant(1000)};
  Bus bus;
};

TEST_F(Modbus, EastronGivesThePublishedFrames) {
  spec.volts[0] = 230.20001;
  spec.registers = watt_hours(10'909'282);
  spec.load = Load::constant(3600);
  install(Model::kSdm120);
  EXPECT_EQ(frame("01 04 00 00 00 02 71 CB"), "01 04 04 43 66 33 34 1B 38");
  EXPECT_EQ(frame("01 04 00 48 00 02 F1 DD"), "01 04 04 46 2A 75 21 29 8C");
  now += 1s;
  EXPECT_EQ(frame("01 04 00 48 00 02 F1 DD"), "01 04 04 46 2A 75 22 69 8D");
  EXPECT_EQ(read(1, 4, 0x0C, 4), "45 61 00 00 00 00 00 00");  // all of 3600 W on its one phase
}

TEST_F(Modbus, AbbGivesThePublishedValues) {
  spec.registers = watt_hours(8'567'200, 2'012'250, 2'680'370, 765'680);
  spec.hertz = 49.95;
  install(Model::kAbbA44, 5);
  EXPECT_EQ(frame("05 03 50 00 00 24 55 55").substr(0, 56),
            "05 03 48 00 00 00 00 00 0D 12 90 00 00 00 00 00 03 12 09");
  EXPECT_EQ(read(5, 3, 0x500C, 8), "00 00 00 00 00 04 17 05 00 00 00 00 00 01 2B 18");
  EXPECT_EQ(read(5, 3, 0x5B2C, 2), "13 83 FF FF");
}

TEST_F(Modbus, SchneiderGivesThePublishedRegisters) {
  spec.serial = 90027971;
  spec.registers = watt_hours(74'347'498, 91'265);
  spec.volts[0] = 285.05222;
  install(Model::kPm5xxx);
  EXPECT_EQ(read(1, 3, 49, 4), "50 4D 35 33 33 30 00 00");
  EXPECT_EQ(read(1, 3, 129, 2), "05 5D B7 C3");
  EXPECT_EQ(read(1, 3, 3005, 2), "80 00 80 00");
  EXPECT_EQ(read(1, 3, 3027, 2), "43 8E 86 AF");
  EXPECT_EQ(read(1, 3, 3059, 2), "3F 80 00 00");  // kW
  EXPECT_EQ(read(1, 3, 3203, 8), "00 00 00 00 04 6E 73 EA 00 00 00 00 00 01 64 81");
}

TEST_F(Modbus, AnIemSetsItsClock) {
  install(Model::kIem3255);
  EXPECT_EQ(ask(bus, "1 10 14 81 0 9 12 03 EB 0 0 07 E0 0 8 0 1E 0 6 0 A 0 1 0 0", now),
            "10 14 81 00 09");
  EXPECT_EQ(read(1, 3, 1844, 4), "00 10 08 1E 06 0A 03 E8");
}

TEST_F(Modbus, EachModelHasItsOwnWordOrderAndUnit) {
  spec.registers = watt_hours(7'000'000);
  install(Model::kEm340, 1);
  install(Model::kWbMap3e, 2);
  install(Model::kUmg96, 3);
  EXPECT_EQ(read(1, 4, 0x34, 2), "11 70 00 01");
  EXPECT_EQ(read(1, 3, 0x0B, 1), "01 55");
  EXPECT_EQ(read(2, 4, 0x1200, 4), "27 00 29 B9 00 00 00 00");
  EXPECT_EQ(read(2, 4, 0x1304, 2), "00 00 FB C5");
  EXPECT_EQ(read(3, 3, 19068, 2), "4A D5 9F 80");
}

TEST_F(Modbus, EachModelKeepsItsReadLimit) {
  const std::vector<std::tuple<Model, int, int, int>> limits{{Model::kSdm630, 4, 0, 80},
                                                             {Model::kAbbB23, 3, 0x5000, 125},
                                                             {Model::kIem3155, 3, 2999, 125},
                                                             {Model::kEm340, 3, 0, 50},
                                                             {Model::kWbMap3e, 4, 0x1200, 60}};
  int address = 0;
  for (const auto& [model, function, first, most] : limits) {
    const Meter& meter = install(model, ++address);
    EXPECT_EQ(std::ssize(read(address, function, first, most)), 6 * most - 1);
    EXPECT_EQ(read(address, function, first, most + 1), fmt::format("8{} 03", function));
    EXPECT_EQ(meter.misuses(), 1);
  }
  EXPECT_EQ(read(1, 4, 1, 2), "84 02");
  EXPECT_EQ(read(1, 4, 0, 3), "84 02");
  EXPECT_EQ(read(2, 4, 0x5000, 4), "84 01");
}

TEST_F(Modbus, EachModelHasItsOwnSentinel) {
  const std::vector<std::tuple<Model, int, int, std::string>> sentinels{
      {Model::kAbbA43, 0x5000, 4, "FF FF FF FF FF FF FF FF"},
      {Model::kAbbB24, 0x5B14, 2, "7F FF FF FF"},
      {Model::kPm5xxx, 3203, 4, "80 00 00 00 00 00 00 00"},
      {Model::kUmg96, 19068, 2, "FF C0 00 00"},
      {Model::kEm340, 0x34, 2, "FF FF 7F FF"}};
  int address = 0;
  for (const auto& [model, first, count, sentinel] : sentinels) {
    inject(install(model, ++address), "sentinel count=1", now);
    EXPECT_EQ(read(address, 3, first, count), sentinel);
    EXPECT_NE(read(address, 3, first, count), sentinel);
  }
}

TEST_F(Modbus, RegisterFaultsSpoilOnlyTheRepliesThatHoldARegister) {
  spec.registers = watt_hours(5000);
  Meter& meter = install(Model::kIem3155);
  const auto shown = [&] { return read(1, 3, 3205, 2); };
  inject(meter, "zero-register count=1", now);
  EXPECT_EQ(read(1, 3, 3059, 2), "3F 80 00 00");
  EXPECT_EQ(shown(), "00 00 00 00");
  inject(meter, "jump count=1 value=65.536", now);
  EXPECT_EQ(shown(), "00 01 13 88");
  inject(meter, "wrap count=1 value=4.999", now);
  EXPECT_EQ(shown(), "00 00 00 01");
  EXPECT_EQ(shown(), "00 00 13 88");
}

TEST_F(Modbus, CanRefuseGapsAndLongReads) {
  Meter& meter = install(Model::kSdm630);
  inject(meter, "refuse-gaps", now);
  EXPECT_EQ(read(1, 4, 0, 36), "84 02");
  EXPECT_EQ(read(1, 4, 0, 18).size(), 107U);
  inject(meter, "short-reads", now);
  EXPECT_EQ(read(1, 4, 0, 12), "84 03");
}

TEST_F(Modbus, AbbFollowsThePublishedProfileDialogue) {
  spec.since = now - 16h;
  spec.registers = watt_hours(8'567'200 - 16'000);
  install(Model::kAbbA44, 5);
  EXPECT_EQ(frame("05 10 87 03 00 01 02 00 01 A2 6B"), "05 10 87 03 00 01 D8 F9");
  EXPECT_EQ(frame("05 03 87 10 00 07 2C FD"),
            "05 03 0E 01 00 01 08 00 FF 00 01 00 00 00 3C 00 15 2E 41");
  EXPECT_EQ(frame("05 10 87 04 00 03 06 63 01 01 00 00 00 2F C8"), "05 10 87 04 00 03 E8 F9");
  EXPECT_EQ(frame("05 10 87 07 00 01 02 00 00 62 2F"), "05 10 87 07 00 01 99 38");
  EXPECT_EQ(frame("05 03 87 20 00 78 6D 12").substr(0, 56),
            "05 03 F0 18 03 05 0A 00 00 00 01 00 00 00 00 00 0D 12 90");
  const char* next_block = "05 10 87 00 00 01 02 00 01 A2 58";
  EXPECT_EQ(frame(next_block), "05 10 87 00 00 01 28 F9");
  EXPECT_EQ(abb_entry(1), "18 03 04 12 00 00 00 01 00 00 00 00 00 0D 0C 50");
  EXPECT_EQ(abb_entry(2), to_hex(Bytes(16, 0xFF)));
  frame(next_block);
  EXPECT_EQ(read(5, 3, 0x8720, 120), to_hex(Bytes(240, 0xFF)));
}

TEST_F(Modbus, AbbHoldsASearchAndMarksOutagesAndClockChanges) {
  spec.registers = {};
  Meter& meter = install(Model::kAbbA43, 5);
  inject(meter, "supply-loss from=+90m for=3h", now);
  inject(meter, "clock-step from=+330m value=36", now);
  now += 24h * 65;
  ask(bus, "5 10 87 07 0 1 2 0 1", now);
  const Reply held = bus.exchange(with_crc(from_hex("5 10 87 04 0 3 6 18 3 5 B 1E 0")), now);
  EXPECT_EQ(held.at(0).delay, 1500ms);
  EXPECT_EQ(abb_entry(0), "18 03 05 0C 00 00 00 03 00 00 00 00 00 00 00 96");
  EXPECT_EQ(abb_entry(1), "18 03 05 0F 00 00 00 03 00 00 00 00 00 00 00 C8");
  EXPECT_EQ(abb_entry(2), "18 03 05 10 00 00 00 19 00 00 00 00 00 00 01 2B");
}

TEST_F(Modbus, AnAbbWithoutAProfileRefusesTheDialogue) {
  spec.profile = false;
  install(Model::kAbbA44, 5);
  EXPECT_EQ(ask(bus, "5 10 87 03 0 1 2 0 1", now), "90 02");
  EXPECT_EQ(read(5, 3, 0x8710, 3), "FF FF FF FF FF FF");
}

}  // namespace
}  // namespace metergate::sim
