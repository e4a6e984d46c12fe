#include "drivers/link/system_port.hpp"

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/resource.h>

#include "drivers/modbus/client.hpp"
#include "drivers/modbus/codec.hpp"
#include "drivers/sim/server.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::link {
namespace {

using testing::HasSubstr;

class RealPort : public testing::Test {
 protected:
  RealPort() {
    bus_.add({});
    server_.serve_pty(bus_, serial_.device);
  }

  BusSettings over_tcp(sim::Framing framing) {
    return {
        .transport = framing == sim::Framing::kRtu ? Transport::kRtuOverTcp : Transport::kModbusTcp,
        .host = "localhost",
        .port = server_.serve_tcp(bus_, framing)};
  }
  void vanish() {
    server_.with([&] { bus_.inject({.kind = sim::FaultKind::kVanish}); });
  }
  static Uptime eventually() { return system_clock().now() + 60s; }

  bool meter_answers(const BusSettings& settings) {
    const auto port = make_port(settings, stop_);
    Line line(settings, *port, system_clock());
    return static_cast<bool>(modbus::Client(line, {"m", 1, 60s}).read({4, 0, 2}, ""));
  }

  test::Scratch scratch_;
  BusSettings serial_{.device = scratch_.path() / "rs485"};
  Signal stop_;
  sim::Bus bus_;
  sim::Server server_;
};

TEST_F(RealPort, IsLockedWhileItIsOpen) {
  const auto first = make_port(serial_, stop_);
  const auto second = make_port(serial_, stop_);
  ASSERT_EQ(first->open({}), std::nullopt);
  EXPECT_THAT(second->open({}).value_or(""), HasSubstr("is locked"));
  first->close();
  EXPECT_EQ(second->open({}), std::nullopt);
}

TEST_F(RealPort, NeverFallsBackToAnotherSpeed) {
  EXPECT_THAT(make_port(serial_, stop_)->open({.baud = 9601}).value_or(""),
              HasSubstr("cannot be set to 9601 8N1"));
}

TEST_F(RealPort, APseudoTerminalOpensWithParityAgainAndAgain) {
  serial_.speed.format = Format::k8E1;
  EXPECT_TRUE(meter_answers(serial_));
  EXPECT_TRUE(meter_answers(serial_));
}

TEST_F(RealPort, SaysWhyItCannotBeOpened) {
  const auto problem = [&](const BusSettings& settings) {
    return make_port(settings, stop_)->open({}).value_or("");
  };
  EXPECT_THAT(problem({.device = scratch_.path() / "absent"}), HasSubstr("plugged in"));
  EXPECT_THAT(problem({.device = scratch_.write("file", "")}), HasSubstr("not a serial port"));
  EXPECT_THAT(problem({.device = serial_.device, .rs485 = true}),
              HasSubstr("no kernel RS-485 mode"));
  const BusSettings closed = over_tcp(sim::Framing::kModbusTcp);
  vanish();
  EXPECT_THAT(problem(closed), HasSubstr("cannot connect to localhost:"));
}

TEST_F(RealPort, AVanishedAdapterEndsTheWait) {
  const auto port = make_port(serial_, stop_);
  ASSERT_EQ(port->open({}), std::nullopt);
  vanish();
  Bytes heard;
  EXPECT_EQ(port->read(heard, eventually()), Arrival::kLost);
}

TEST_F(RealPort, AClosedPeerRaisesNoSignal) {
  const auto port = make_port(over_tcp(sim::Framing::kRtu), stop_);
  ASSERT_EQ(port->open({}), std::nullopt);
  vanish();
  Bytes heard;
  ASSERT_EQ(port->read(heard, eventually()), Arrival::kLost);
  const Uptime limit = eventually();
  while (port->write(Bytes{1})) ASSERT_LT(system_clock().now(), limit);
}

TEST_F(RealPort, AStopEndsTheWait) {
  const auto port = make_port(serial_, stop_);
  ASSERT_EQ(port->open({}), std::nullopt);
  stop_.raise();
  Bytes heard;
  EXPECT_EQ(port->read(heard, eventually()), Arrival::kStopped);
}

TEST_F(RealPort, WorksOnADescriptorAbove1023) {
  modbus::prepare_codec();
  rlimit limit{};
  ::getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = std::min<rlim_t>(limit.rlim_max, 4096);
  if (limit.rlim_cur < 1100 || ::setrlimit(RLIMIT_NOFILE, &limit) != 0)
    GTEST_SKIP() << "too few descriptors";
  std::vector<UniqueFd> taken;
  while (taken.empty() || taken.back().get() < 1030)
    taken.emplace_back(::open("/dev/null", O_RDONLY));
  EXPECT_TRUE(meter_answers(serial_));
  EXPECT_TRUE(meter_answers(over_tcp(sim::Framing::kModbusTcp)));
}

}  // namespace
}  // namespace metergate::link
