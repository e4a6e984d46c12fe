#include "tests/sim/master.hpp"

namespace metergate::sim {
namespace {

class Mercury : public testing::Test {
 protected:
  // At address 0x80, as in the maker's examples.
  Meter& install(std::string_view since) {
    spec.since = now = at(since);
    return bus.add(spec);
  }
  void open_at(std::string_view time) {
    now = at(time);
    ASSERT_EQ(ask("01 01 01 01 01 01 01 01"), "00");
  }
  std::string ask(const std::string& request) { return sim::ask(bus, "80 " + request, now); }
  std::string frame(std::string_view request) { return reply_to(bus, request, now); }

  MeterSpec spec{.model = Model::kMercury234, .address = 0x80, .load = Load::constant(2000)};
  Bus bus;
  Time now;
};

TEST_F(Mercury, GivesThePublishedIdentityFrames) {
  spec.serial = 4471359;
  spec.mercury = {.ascii_password = true, .made = *make_date(2006, 6, 2)};
  install("2008-01-01");
  EXPECT_EQ(frame("80 00 60 70"), "80 00 60 70");
  EXPECT_EQ(frame("80 01 01 31 31 31 31 31 31 48 A8"), "80 00 60 70");
  EXPECT_EQ(frame("80 08 00 77 E8"), "80 04 2F 0D 3B 02 06 06 08 B3");
  EXPECT_EQ(frame("80 08 03 37 E9"), "80 09 00 00 F9 E6");
  EXPECT_EQ(frame("80 08 02 F6 29"), "80 00 01 00 01 B5 DE");
  EXPECT_EQ(frame("00 08 05 B6 03"), "00 00 80 70 60");
  EXPECT_EQ(frame("80 03 00 46 00 17 FA"), "80 01 A1 B0");
  EXPECT_EQ(frame("80 02 E1 B1"), "80 00 60 70");
}

TEST_F(Mercury, GivesThePublishedVariant) {
  spec.address = 0x42;
  spec.serial = 32874766;
  spec.mercury = {.constant = 500, .one_direction = true};
  install("2019-01-01");
  sim::ask(bus, "42 01 01 01 01 01 01 01 01", now);
  EXPECT_EQ(frame("42 08 01 17 D4"), "42 20 57 2F 42 1A 06 12 09 00 00 B4 E3 C2 97 DF 58 3F D3");
  EXPECT_EQ(frame("42 08 12 56 19"), "42 B4 E3 C2 97 DF 58 72 F8");
}

TEST_F(Mercury, GivesThePublishedValues) {
  spec.volts = {221.07, 240.43, 230};
  spec.load = Load::constant(2672);
  spec.reactive_percent = 0;
  spec.mercury.one_direction = true;
  spec.registers = watt_hours(3196200 - 2672, 0, 300444);
  install("2008-01-31T23:00");
  open_at("2008-02-01");
  EXPECT_EQ(frame("80 08 11 11 64 7A"), "80 00 5B 56 92 EA");
  EXPECT_EQ(frame("80 08 11 40 A5 86"), "80 00 87 13 0B D9");
  EXPECT_EQ(frame("00 08 11 12 0D BB"), "00 00 EB 5D 8F 2D");
  EXPECT_EQ(frame("00 08 11 70 8C 52"), "00 00 18 71 CA");
  EXPECT_EQ(ask("05 00 00"), "30 00 28 C5 FF FF FF FF 04 00 9C 95 00 00 00 00");
  EXPECT_EQ(ask("05 31 00"), "00 00 70 0A FF FF FF FF 00 00 00 00 00 00 00 00");
}

TEST_F(Mercury, GivesThePublishedClockFrames) {
  Meter& meter = install("2008-01-01");
  inject(meter, "clock-step value=6 from=2008-01-23T10:23:53", now);
  inject(meter, "supply-loss from=2008-01-10 for=1h", now);
  inject(meter, "supply-loss from=2008-01-31 until=2008-02-01T07:52:55", now);
  inject(meter, "supply-loss from=2008-02-01T12:50:03 for=1h", now);
  open_at("2008-02-27T16:14:37");
  EXPECT_EQ(frame("80 04 00 72 E8"), "80 43 14 16 03 27 02 08 01 50 90");
  EXPECT_EQ(frame("80 04 01 02 E8 74"), "80 01 53 07 01 02 08 09 50 12 01 02 08 2F 74");
  EXPECT_EQ(frame("80 04 02 FF 29 05"), "80 53 23 10 23 01 08 59 23 10 23 01 08 00 91 EB");

  const char* set_time = "80 03 0C 00 55 10 03 05 03 08 01 7F 70";
  EXPECT_EQ(frame(set_time).substr(0, 5), "80 03");
  ask("01 02 02 02 02 02 02 02");
  EXPECT_EQ(frame(set_time), "80 00 60 70");
  EXPECT_EQ(frame("80 03 0D 30 55 10 67 E4"), "80 00 60 70");
  EXPECT_EQ(ask("04 00"), "30 55 10 03 05 03 08 01");
}

TEST_F(Mercury, GivesThePublishedProfileFrames) {
  spec.load = Load::constant(10500);
  spec.reactive_percent = 0;
  spec.mercury = {.one_direction = true, .first_slot = 1};
  inject(install("2008-03-05T09:30"), "incomplete-records for=30m", now);
  open_at("2008-03-05T10:10");
  EXPECT_EQ(ask("08 13"), "00 01 0A 10 00 05 03 08 1E");
  const char* record = "80 0A 10 00 05 03 08 1E 04 29 FF FF 00 00 00 00 FE AF";
  EXPECT_EQ(frame("80 06 03 00 10 0F DA 5B"), record);
  open_at("2008-03-05T10:40");
  EXPECT_EQ(frame("80 16 03 00 01 01 96 0C"), record);
  EXPECT_EQ(bytes_of(bus.exchange(from_hex("80 06 03 00 00 FF D7 DF"), now)).size(), 258U);
}

TEST_F(Mercury, ClosesItsChannelAfterFourMinutesOrARestart) {
  Meter& meter = install("2026-03-02");
  EXPECT_EQ(frame("00 08 11 12 0D BB"), "00 05 C1 B3");
  EXPECT_EQ(ask("01 01 31 31 31 31 31 31"), "01");
  open_at("2026-03-02T10:00");
  now += 240s;
  EXPECT_EQ(ask("08 03"), "09 00 00");
  now += 241s;
  EXPECT_EQ(ask("08 03"), "05");
  open_at("2026-03-02T11:00");
  inject(meter, "supply-loss from=+1s for=2s", now);
  now += 2s;
  EXPECT_EQ(ask("00"), "");
  now += 2s;
  EXPECT_EQ(ask("08 03"), "05");
}

TEST_F(Mercury, IgnoresAWrongLengthOrChecksum) {
  install("2026-03-02");
  EXPECT_EQ(ask("05 00"), "");
  EXPECT_EQ(ask("04 00 00 00 02"), "");
  EXPECT_EQ(frame("80 00 60 71"), "");
}

TEST_F(Mercury, CorrectsADriftingClockByFourMinutesOnceADay) {
  spec.drift_ppm = 1000;
  install("2026-03-02T12:00");
  open_at("2026-03-05T12:00");
  EXPECT_EQ(ask("04 00"), "19 04 12 04 05 03 26 01");
  EXPECT_EQ(ask("03 0D 00 00 12"), "01");
  EXPECT_EQ(ask("03 0D 19 00 12"), "00");
  EXPECT_EQ(ask("03 0D 00 00 12"), "04");
  open_at("2026-03-06T12:00");
  EXPECT_EQ(ask("03 0D 00 00 12"), "00");
}

TEST_F(Mercury, TheOlderPointerCountsBytesInASmallRing) {
  spec.model = Model::kMercury230;
  spec.mercury.first_slot = 4094;
  install("2026-03-02T10:00");
  open_at("2026-03-02T11:00");
  EXPECT_EQ(ask("08 13"), "FF F0 08 11 00 02 03 26 1E");
  open_at("2026-03-02T12:00");
  EXPECT_EQ(ask("08 13"), "00 10 09 12 00 02 03 26 1E");
  EXPECT_EQ(ask("06 03 FF F0 1E"), "01");
  EXPECT_EQ(ask("06 83 00 00 0F"), "01");
  EXPECT_EQ(ask("16 03 00 00 01"), "01");
}

TEST_F(Mercury, TheNewerPointerCountsRecordsAndNeedsTheSeventeenthBit) {
  spec.mercury.first_slot = 0x176E;
  Meter& meter = install("2026-03-02T10:00");
  open_at("2026-03-02T10:30");
  EXPECT_EQ(ask("08 13").substr(0, 5), "17 6E");
  EXPECT_EQ(ask("06 83 76 E0 0F"), "08 10 30 02 03 26 1E D0 07 00 00 94 02 00 00");
  EXPECT_EQ(ask("06 03 76 E0 0F"), to_hex(Bytes(15, 0)));
  EXPECT_EQ(meter.misuses(), 0);
  EXPECT_EQ(ask("06 03 FF F0 1E"), "01");
  EXPECT_EQ(ask("06 03 00 00 10"), "01");
  EXPECT_EQ(meter.misuses(), 2);
}

TEST_F(Mercury, ASlotWithoutSupplyKeepsTheLapBefore) {
  spec.model = Model::kMercury230;
  Meter& meter = install("2026-01-01T10:00");
  inject(meter, "supply-loss from=2026-03-27T18:15 for=1h", now);  // 4096 half-hours later
  inject(meter, "off-grid-records from=2026-03-27T19:30 for=30m value=2", now);
  open_at("2026-03-27T20:00");
  EXPECT_EQ(ask("06 03 00 00 0F").substr(0, 26), "0B 18 30 27 03 26 1E E8 03");
  EXPECT_EQ(ask("06 03 00 10 0F").substr(0, 26), "08 11 00 01 01 26 1E D0 07");
  EXPECT_EQ(ask("06 03 00 20 0F").substr(0, 26), "0B 19 30 27 03 26 1E E8 03");
  EXPECT_EQ(ask("06 03 00 30 0F").substr(0, 26), "09 19 58 27 03 26 1E D0 07");
}

TEST_F(Mercury, TheProfileAddsUpToTheRegisterAcrossClockSteps) {
  spec.load = Load::generated(3000);
  spec.drift_ppm = 40;
  Meter& meter = install("2026-03-02T00:07");
  inject(meter, "clock-step from=2026-03-02T10:01 value=-200", now);
  inject(meter, "clock-step from=2026-03-02T14:59 value=200", now);
  open_at("2026-03-03T00:10");
  Wh pulses = 0;
  for (int slot = 0; slot < 48; ++slot) {
    const Bytes record =
        data_of(bus, fmt::format("80 06 03 {:X} {:X} 0F", slot / 16, slot % 16 * 16), now);
    pulses += record.at(7) | record.at(8) << 8;
  }
  const Time end = meter.clock().first_showing(*make_date(2026, 3, 3));
  EXPECT_EQ(pulses, (meter.true_register(end) - meter.true_register(spec.since)) / 500'000);
}

TEST_F(Mercury, KeepsTariffsAndTheStartsOfDaysAndMonths) {
  spec.registers = {};
  spec.load = Load::constant(1000);
  install("2026-02-28");
  open_at("2026-03-02T12:00");
  const auto import_wh = [&](const std::string& request) {
    const Bytes data = data_of(bus, "80 " + request, now);
    return data.at(0) << 16 | data.at(3) << 8 | data.at(2);
  };
  EXPECT_EQ(import_wh("05 00 00"), 60'000);
  EXPECT_EQ(import_wh("05 00 01"), 37'000);
  EXPECT_EQ(import_wh("05 00 02"), 23'000);
  EXPECT_EQ(import_wh("05 B3 00"), 24'000);
  EXPECT_EQ(import_wh("05 C0 00"), 48'000);
  EXPECT_EQ(import_wh("05 50 00"), 24'000);
  EXPECT_EQ(import_wh("18 00 01 03 26 02"), 8'000);
  EXPECT_EQ(ask("18 00 03 03 26 00"), "01");
}

TEST_F(Mercury, MarksThePowerOfAReversedPhase) {
  inject(install("2026-03-02"), "reversed-ct phase=1", now);
  open_at("2026-03-02T12:00");
  EXPECT_EQ(ask("08 16 00"), "00 C0 DA C1 40 19 01 D0 01 00 30 F2");  // 560, -720, 660, 620 W
}

TEST_F(Mercury, TwoMetersGarbleAnAnswerToAddressZero) {
  install("2026-03-02");
  bus.add({.model = Model::kMercury230, .address = 17});
  const Bytes garbled = bytes_of(bus.exchange(with_crc({0, 8, 0}), now));
  EXPECT_EQ(garbled.size(), 10U);
  EXPECT_FALSE(has_valid_crc(garbled));
}

}  // namespace
}  // namespace metergate::sim
