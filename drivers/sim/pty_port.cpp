#include <fcntl.h>
#include <termios.h>

#include <cstdlib>

#include "drivers/sim/port.hpp"
#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"

namespace metergate::sim {
namespace {

constexpr std::array<std::pair<speed_t, int>, 10> kTerminalSpeeds{{{B300, 300},
                                                                   {B600, 600},
                                                                   {B1200, 1200},
                                                                   {B2400, 2400},
                                                                   {B4800, 4800},
                                                                   {B9600, 9600},
                                                                   {B19200, 19200},
                                                                   {B38400, 38400},
                                                                   {B57600, 57600},
                                                                   {B115200, 115200}}};

class PtyPort final : public Port {
 public:
  PtyPort(Bus& bus, std::filesystem::path link, Time now) : Port(bus), link_(std::move(link)) {
    open(now);
  }
  ~PtyPort() override { close(); }

 private:
  void open(Time now) override {
    constexpr int kFlags = O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC;
    UniqueFd master(::posix_openpt(kFlags));
    if (!master || ::unlockpt(master.get()) != 0 ||
        ::ptsname_r(master.get(), name_.data(), name_.size()) != 0) {
      throw Failure("cannot make a pseudo-terminal: {}", last_error());
    }
    far_end_.reset(::open(name_.data(), kFlags));
    if (!far_end_) throw Failure("cannot open {}: {}", name_.data(), last_error());
    make_raw();
    make_link();
    streams_.emplace_back(std::move(master), bus_, Framing::kRtu, true, now);
  }

  void make_raw() {
    termios settings{};
    ::tcgetattr(far_end_.get(), &settings);
    ::cfmakeraw(&settings);
    for (const auto& [code, baud] : kTerminalSpeeds) {
      if (baud == bus_.wire().baud) ::cfsetspeed(&settings, code);
    }
    ::tcsetattr(far_end_.get(), TCSANOW, &settings);
  }

  // Only a link that an earlier run left behind gives way.
  void make_link() {
    std::error_code error;
    if (std::filesystem::read_symlink(link_, error).parent_path() == "/dev/pts") {
      std::filesystem::remove(link_, error);
    }
    std::filesystem::create_symlink(name_.data(), link_, error);
    if (error) throw Failure("cannot make the link {}: {}", link_.string(), error.message());
  }

  void close() override {
    std::error_code error;
    if (std::filesystem::read_symlink(link_, error) == name_.data()) ::unlink(link_.c_str());
    far_end_.reset();
  }

  std::filesystem::path link_;
  std::array<char, 64> name_{};
  UniqueFd far_end_;  // held open, so that the terminal does not hang up between masters
};

}  // namespace

std::unique_ptr<Port> open_pty_port(Bus& bus, const std::filesystem::path& link, Time now) {
  return std::make_unique<PtyPort>(bus, link, now);
}

int terminal_baud(int fd) {
  termios settings{};
  ::tcgetattr(fd, &settings);
  for (const auto& [code, baud] : kTerminalSpeeds) {
    if (code == ::cfgetospeed(&settings)) return baud;
  }
  return 0;
}

}  // namespace metergate::sim
