#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/link/clock.hpp"
#include "gateway/base/text.hpp"
#include "gateway/base/toml_section.hpp"

namespace metergate::link {

enum class Transport : std::uint8_t { kSerial, kModbusTcp, kRtuOverTcp };
inline constexpr Names<Transport, 3> kTransportKeys{{"device", "tcp", "rtu_over_tcp"}};

// Data bits, parity and stop bits. Both protocols need eight data bits.
enum class Format : std::uint8_t { k8N1, k8E1, k8O1, k8N2, k8E2, k8O2 };
inline constexpr Names<Format, 6> kFormatNames{{"8N1", "8E1", "8O1", "8N2", "8E2", "8O2"}};
inline constexpr std::array kBaudRates{300,  600,   1200,  2400,  4800,
                                       9600, 19200, 38400, 57600, 115200};

struct Speed {
  int baud = 9600;
  Format format = Format::k8N1;

  char parity() const { return kFormatNames(format)[1]; }
  int stop_bits() const { return kFormatNames(format)[2] - '0'; }
  Duration wire_time(std::size_t bytes) const;
  Duration frame_gap() const;  // 3.5 characters, and 1.75 ms above 19200 baud
  std::string text() const;    // "9600 8N1"
  bool operator==(const Speed&) const = default;
};

struct BusSettings {
  std::string name;
  Transport transport = Transport::kSerial;
  std::string device;  // a serial bus
  std::string host;    // the two others
  int port = 0;
  Speed speed;  // over TCP, that of the line behind the serial server
  bool echo = false;
  bool rs485 = false;                                // the kernel switches the transmitter
  std::optional<std::chrono::milliseconds> timeout;  // both override the model's
  std::optional<std::chrono::milliseconds> pause;

  std::string place() const;  // "/dev/ttyS1" or "host:502"
  bool operator==(const BusSettings&) const = default;
};

// A whole [[bus]] table, name included. Refuses unknown keys. Throws InputError.
BusSettings read_bus_settings(const TomlSection& section);

}  // namespace metergate::link
