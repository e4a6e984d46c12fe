#include "drivers/link/bus_settings.hpp"

#include <gmock/gmock.h>

#include "tests/support/scratch.hpp"

namespace metergate::link {
namespace {

BusSettings bus_of(const std::string& keys) {
  return read_bus_settings(TomlSection::parse("name = \"b\"\n" + keys, "/etc/metergate/site.toml"));
}

TEST(BusSettings, ReadsEachKindOfBus) {
  const BusSettings serial =
      bus_of("device = \"tty\"\nbaud = 19200\nformat = \"8-e-1\"\npause_ms = 0");
  EXPECT_EQ(serial, (BusSettings{.name = "b",
                                 .device = "/etc/metergate/tty",
                                 .speed = {19200, Format::k8E1},
                                 .pause = 0ms}));
  EXPECT_EQ(bus_of("tcp = \"meter\"").place(), "meter:502");
  EXPECT_EQ(bus_of("rtu_over_tcp = \"[::1]:4001\"").host, "::1");
}

TEST(BusSettings, AMistakeNamesItsLineAndTheMend) {
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"device = \"d\"\nbaud = 9660", "site.toml:3: baud cannot be 9660; did you mean 9600?"},
      {"device = \"d\"\nformat = \"7E1\"", "site.toml:3: format cannot be \"7E1\""},
      {"device = \"d\"\nbaudrate = 9600", "site.toml:3: unknown key"},
      {"device = \"d\"\ntcp = \"h:1\"", "cannot have both device and tcp"},
      {"", "needs one of device"},
      {"tcp = \"h:70000\"", "site.toml:2: tcp cannot be"},
      {"tcp = \"tcp://h:502\"", "site.toml:2: tcp cannot be"},
      {"rtu_over_tcp = \"h\"", "write a host and a port"},
      {"tcp = \"h\"\necho = true", "Modbus TCP has no echo"}};
  for (const auto& mistake : mistakes) {
    EXPECT_THAT(test::refusal([&] { bus_of(mistake.first); }), testing::HasSubstr(mistake.second));
  }
}

TEST(Speed, TheFrameGapIsThreeAndAHalfCharacters) {
  EXPECT_EQ(Speed{9600}.frame_gap(), 3645us);
  EXPECT_EQ((Speed{9600, Format::k8E1}.frame_gap()), 4010us);
  EXPECT_EQ(Speed{115200}.frame_gap(), 1750us);
}

}  // namespace
}  // namespace metergate::link
