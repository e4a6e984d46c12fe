#include <arpa/inet.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <termios.h>

#include <random>

#include "drivers/sim/server.hpp"
#include "tests/sim/master.hpp"

namespace metergate::sim {
namespace {

constexpr const char* kVoltageRequest = "01 04 00 00 00 02 71 CB";
constexpr const char* kVoltageReply = "01 04 04 43 66 33 34 1B 38";

class Line : public testing::Test {
 protected:
  Line() { bus.add({.volts = {230.20001, 230, 230}}); }
  Reply spoilt_by(FaultKind kind) {
    bus.inject({.kind = kind, .count = 1});
    Reply reply = bus.exchange(from_hex(kVoltageRequest), now);
    EXPECT_EQ(reply_to(bus, kVoltageRequest, now), kVoltageReply);
    return reply;
  }

  Bus bus;
  Time now = at("2026-03-02");
};

TEST_F(Line, EachFaultSpoilsOneReplyInItsOwnWay) {
  using enum FaultKind;
  EXPECT_TRUE(spoilt_by(kSilence).empty());
  EXPECT_EQ(to_hex(bytes_of(spoilt_by(kEcho))),
            fmt::format("{} {}", kVoltageRequest, kVoltageReply));
  EXPECT_EQ(to_hex(bytes_of(spoilt_by(kStrayZero))), fmt::format("00 {}", kVoltageReply));
  EXPECT_EQ(to_hex(bytes_of(spoilt_by(kBadCrc))), "01 04 04 43 66 33 24 1B 38");
  EXPECT_EQ(to_hex(bytes_of(spoilt_by(kTruncated))), "01 04 04 43");
  EXPECT_EQ(spoilt_by(kLateReply).at(0).delay, 1s);
  const Reply bursts = spoilt_by(kBursts);
  EXPECT_EQ(to_hex(bytes_of(bursts)), kVoltageReply);
  EXPECT_EQ(bursts.at(1).delay - bursts.at(0).delay, 16ms);
}

TEST_F(Line, AMeterWithASpeedHearsNoOther) {
  bus.add({.address = 2, .baud = 2400});
  const Bytes request = with_crc(from_hex("02 04 00 00 00 02"));
  EXPECT_TRUE(bus.exchange(request, now, 9600).empty());
  EXPECT_FALSE(bus.exchange(request, now, 2400).empty());
}

TEST_F(Line, AnyRequestGetsAWholeFrameOrSilence) {
  bus.add({.model = Model::kAbbA44, .address = 2});
  bus.add({.model = Model::kMercury234, .address = 3});
  ask(bus, "03 01 01 01 01 01 01 01 01", now);
  constexpr std::array kTelling{0,    1,    3,    4,    5,    6,    8,   0x0D,
                                0x0F, 0x10, 0x11, 0x16, 0x18, 0x87, 0xFF};
  std::mt19937 random(1);
  for (int round = 0; round < 20'000; ++round) {
    Bytes request{byte_of(1 + round % 3)};
    for (auto left = 1 + random() % 9; left > 0; --left) {
      request.push_back(byte_of(kTelling[random() % kTelling.size()]));
    }
    if (request[0] == 3 && request[1] == 1) continue;  // a wrong password closes the channel
    const Bytes reply = bytes_of(bus.exchange(with_crc(request), now));
    ASSERT_TRUE(reply.empty() || has_valid_crc(reply)) << to_hex(request);
  }
  EXPECT_GT(bus.traffic().replies, 5000);
}

TEST(Pacing, EightSdm630TakeTheWiresTime) {
  Bus bus({.paced = true, .turnaround = 20ms});
  Duration cycle{};
  for (int address = 1; address <= 8; ++address) {
    bus.add({.address = address});
    for (const char* read : {"4 0 0 0 24", "4 0 46 0 A"}) {
      const Bytes request = with_crc(from_hex(fmt::format("{} {}", address, read)));
      cycle += bus.exchange(request, at("2026-03-02")).back().delay + bus.wire().frame_gap();
    }
  }
  EXPECT_EQ(cycle / 1ms, 1361);
  EXPECT_EQ(bus.traffic().wire_time, cycle);
}

class Served : public Line {
 protected:
  static UniqueFd connect_to(int port) {
    UniqueFd fd(::socket(AF_INET, SOCK_STREAM, 0));
    sockaddr_in address{AF_INET, htons(static_cast<in_port_t>(port)), {htonl(INADDR_LOOPBACK)}};
    if (::connect(fd.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) return {};
    return fd;
  }
  UniqueFd open_link() const { return UniqueFd(::open(link.c_str(), O_RDWR | O_NOCTTY)); }

  // What arrives, up to the expected length or the end of the stream.
  static std::string talk(const UniqueFd& fd, std::string_view request, std::size_t expected) {
    const Bytes bytes = from_hex(request);
    EXPECT_EQ(::write(fd.get(), bytes.data(), bytes.size()), std::ssize(bytes));
    Bytes reply;
    pollfd wait{fd.get(), POLLIN, 0};
    std::uint8_t byte = 0;
    while (reply.size() < expected && ::poll(&wait, 1, 60'000) == 1 &&
           ::read(fd.get(), &byte, 1) == 1) {
      reply.push_back(byte);
    }
    return to_hex(reply);
  }
  void vanish() {
    server.with([&] { bus.inject({.kind = FaultKind::kVanish, .until = now + 1s}); });
  }
  void come_back() {
    server.with([&] { now += 1s; });
  }

  test::Scratch scratch;
  std::filesystem::path link = scratch.path() / "rs485";
  Server server{[this] { return now; }};
};

TEST_F(Served, ATerminalSkipsNoiseAndSurvivesItsAdapter) {
  server.serve_pty(bus, link);
  const UniqueFd first = open_link();
  EXPECT_EQ(talk(first, "55 AA 01 04", 0), "");
  EXPECT_EQ(talk(first, kVoltageRequest, 9), kVoltageReply);
  vanish();
  EXPECT_FALSE(std::filesystem::is_symlink(link));
  EXPECT_LT(::write(first.get(), "x", 1), 0);
  come_back();
  EXPECT_EQ(talk(open_link(), kVoltageRequest, 9), kVoltageReply);
}

TEST_F(Served, ATerminalTellsTheMetersItsSpeed) {
  bus.add({.address = 2, .baud = 2400});
  server.serve_pty(bus, link);
  const UniqueFd fd = open_link();
  termios settings{};
  ::tcgetattr(fd.get(), &settings);
  ::cfsetspeed(&settings, B2400);
  ::tcsetattr(fd.get(), TCSANOW, &settings);
  EXPECT_EQ(talk(fd, to_hex(with_crc(from_hex("02 04 00 00 00 02"))), 3), "02 04 04");
}

TEST_F(Served, ALinkNeverReplacesAFile) {
  scratch.write("rs485", "notes");
  EXPECT_THROW(server.serve_pty(bus, link), Failure);
  EXPECT_EQ(std::filesystem::file_size(link), 5U);
}

TEST_F(Served, ModbusTcpAnswersEachOfTwoRequestsSentTogether) {
  const UniqueFd fd = connect_to(server.serve_tcp(bus, Framing::kModbusTcp));
  EXPECT_EQ(talk(fd, "12 34 0 0 0 6 1 4 0 0 0 2  12 35 0 0 0 6 1 4 0 1 0 2", 22),
            "12 34 00 00 00 07 01 04 04 43 66 33 34 12 35 00 00 00 03 01 84 02");
}

TEST_F(Served, ASerialServerReturnsWithOldBytes) {
  bus.inject({.kind = FaultKind::kStaleBytes});
  const int port = server.serve_tcp(bus, Framing::kRtu);
  const UniqueFd first = connect_to(port);
  EXPECT_EQ(talk(first, kVoltageRequest, 9), kVoltageReply);
  vanish();
  EXPECT_EQ(talk(first, "", 1), "");
  EXPECT_FALSE(connect_to(port));
  come_back();
  EXPECT_EQ(talk(connect_to(port), "", 9), kVoltageReply);
}

}  // namespace
}  // namespace metergate::sim
