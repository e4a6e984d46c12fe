#include <fcntl.h>
#include <fmt/core.h>
#include <linux/major.h>
#include <linux/serial.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>

#include <cerrno>

#include "drivers/link/system_port.hpp"
#include "gateway/base/files.hpp"

namespace metergate::link {
namespace {

std::optional<speed_t> baud_code(int baud) {
  constexpr std::array<speed_t, kBaudRates.size()> kCodes{B300,  B600,   B1200,  B2400,  B4800,
                                                          B9600, B19200, B38400, B57600, B115200};
  const auto* found = std::ranges::find(kBaudRates, baud);
  if (found == kBaudRates.end()) return std::nullopt;
  return kCodes.at(static_cast<std::size_t>(found - kBaudRates.begin()));
}

bool is_pseudo_terminal(int fd) {
  struct stat status{};
  if (::fstat(fd, &status) != 0) return false;
  const auto kind = major(status.st_rdev);
  return kind >= UNIX98_PTY_SLAVE_MAJOR && kind < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT;
}

std::string_view mend_for(int error) {
  switch (error) {
    case ENOENT:
    case ENODEV:
    case ENXIO: return "; check that the adapter is plugged in, and the device's name";
    case EACCES: return "; add the gateway's user to the group dialout";
    case EBUSY: return "; another program holds it";
    default: return "";
  }
}

class SerialPort final : public SystemPort {
 public:
  SerialPort(const BusSettings& bus, const Signal& stop)
      : SystemPort(stop), device_(bus.device), rs485_(bus.rs485) {}

  std::optional<std::string> open(Speed speed) override {
    auto problem = fd_ ? std::nullopt : claim();
    if (!problem) problem = configure(speed);
    if (!problem) return std::nullopt;
    close();
    return fmt::format("{} {}", device_, *problem);
  }

 private:
  // The lock comes before any setting, so that a port in use is left as it is.
  std::optional<std::string> claim() {
    fd_.reset(::open(device_.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
    if (!fd_) {
      const std::string_view mend = mend_for(errno);
      return fmt::format("cannot be opened: {}{}", last_error(), mend);
    }
    if (::isatty(fd_.get()) == 0) return "is not a serial port; check the device's name";
    if (::flock(fd_.get(), LOCK_EX | LOCK_NB) != 0) {
      return "is locked: another program or bus is using it";
    }
    // Also bars programs that take no lock. A pseudo-terminal would stay barred after we had gone.
    if (!is_pseudo_terminal(fd_.get())) ::ioctl(fd_.get(), TIOCEXCL);
    ask_for_low_latency();
    return rs485_ ? enter_rs485_mode() : std::nullopt;
  }

  // Where it works, a USB adapter hands bytes over after 1 ms and not 16.
  void ask_for_low_latency() {
    serial_struct serial{};
    if (::ioctl(fd_.get(), TIOCGSERIAL, &serial) != 0) return;
    serial.flags |= ASYNC_LOW_LATENCY;
    ::ioctl(fd_.get(), TIOCSSERIAL, &serial);
  }

  // The polarity and the delays stay as the board's description gives them.
  std::optional<std::string> enter_rs485_mode() {
    serial_rs485 mode{};
    if (::ioctl(fd_.get(), TIOCGRS485, &mode) == 0) {
      mode.flags |= SER_RS485_ENABLED;
      if ((mode.flags & SER_RS485_RTS_AFTER_SEND) == 0) mode.flags |= SER_RS485_RTS_ON_SEND;
      if (::ioctl(fd_.get(), TIOCSRS485, &mode) == 0) return std::nullopt;
    }
    return "has no kernel RS-485 mode; remove rs485 = true, as most USB adapters switch by "
           "themselves";
  }

  std::optional<std::string> configure(Speed speed) {
    const auto code = baud_code(speed.baud);
    termios settings{};
    if (code && ::tcgetattr(fd_.get(), &settings) == 0) {
      ::cfmakeraw(&settings);
      settings.c_iflag = IGNBRK;
      settings.c_cflag = CS8 | CREAD | CLOCAL;
      if (speed.stop_bits() == 2) settings.c_cflag |= CSTOPB;
      // A pseudo-terminal has no parity, and may refuse to be given one.
      if (speed.parity() != 'N' && !is_pseudo_terminal(fd_.get())) {
        settings.c_cflag |= speed.parity() == 'O' ? PARENB | PARODD : PARENB;
      }
      ::cfsetspeed(&settings, *code);
      if (::tcsetattr(fd_.get(), TCSANOW, &settings) == 0 &&
          ::tcgetattr(fd_.get(), &settings) == 0 && ::cfgetospeed(&settings) == *code) {
        ::tcflush(fd_.get(), TCIFLUSH);
        return std::nullopt;
      }
    }
    return fmt::format("cannot be set to {}; check baud and format", speed.text());
  }

  ssize_t transmit(ByteView bytes) override {
    return ::write(fd_.get(), bytes.data(), bytes.size());
  }

  std::string device_;
  bool rs485_;
};

}  // namespace

std::unique_ptr<SystemPort> make_serial_port(const BusSettings& bus, const Signal& stop) {
  return std::make_unique<SerialPort>(bus, stop);
}

}  // namespace metergate::link
