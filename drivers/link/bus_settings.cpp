#include "drivers/link/bus_settings.hpp"

#include <fmt/format.h>

#include <cctype>
#include <charconv>

namespace metergate::link {
namespace {

Transport read_transport(const TomlSection& section) {
  std::vector<std::string> given = kTransportKeys.all();
  std::erase_if(given, [&](const std::string& key) { return !section.has(key); });
  if (given.empty()) {
    section.fail({}, R"([[bus]] needs one of device = "/dev/ttyS1", tcp = "host:502" )"
                     R"(and rtu_over_tcp = "host:4001")");
  }
  if (given.size() > 1) {
    section.fail(given[1], fmt::format("a bus cannot have both {} and {}; keep one, or make "
                                       "two buses",
                                       given[0], given[1]));
  }
  return *kTransportKeys.parse(given[0]);
}

// "host:502", "[::1]:502", or for Modbus TCP a host alone.
void read_endpoint(const TomlSection& section, BusSettings& bus) {
  const std::string_view key = kTransportKeys(bus.transport);
  const std::string written = *section.text(key);
  std::string_view host = trim(written);
  std::string_view port = bus.transport == Transport::kModbusTcp ? "502" : "";
  const auto colon = host.rfind(':');
  if (colon != std::string_view::npos && !host.ends_with(']')) {
    port = host.substr(colon + 1);
    host = host.substr(0, colon);
  }
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  const auto parsed = std::from_chars(port.data(), port.data() + port.size(), bus.port);
  const bool sound_port =
      parsed.ptr == port.data() + port.size() && bus.port >= 1 && bus.port <= 65535;
  const bool sound_host =
      !host.empty() && host.find_first_of(bracketed ? " /[]" : " /[]:") == std::string_view::npos;
  if (!sound_port || !sound_host) {
    section.fail(key, fmt::format(R"({} cannot be "{}"; write a host and a port from 1 to 65535, )"
                                  R"(such as "192.168.1.20:502" or "[fd00::20]:502")",
                                  key, written));
  }
  bus.host = host;
}

Speed read_speed(const TomlSection& section) {
  Speed speed;
  const auto baud = section.integer("baud", 0, 100'000'000).value_or(speed.baud);
  const int nearest = std::ranges::min(kBaudRates, {}, [&](int b) { return std::abs(b - baud); });
  if (nearest != baud) {
    section.fail("baud", fmt::format("baud cannot be {}; did you mean {}? The rates are {}", baud,
                                     nearest, fmt::join(kBaudRates, ", ")));
  }
  speed.baud = nearest;

  const std::string written = section.text("format").value_or("8N1");
  std::string word;
  for (const char c : written) {
    if (c != '-' && c != ' ')
      word += static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  }
  const auto format = kFormatNames.parse(word);
  if (!format) {
    section.fail("format", fmt::format(R"(format cannot be "{}"; it is 8 data bits, the parity )"
                                       "and the stop bits: {}",
                                       written, join(kFormatNames.all())));
  }
  speed.format = *format;
  return speed;
}

}  // namespace

Duration Speed::wire_time(std::size_t bytes) const {
  const int bits = 9 + (parity() == 'N' ? 0 : 1) + stop_bits();
  return Duration(static_cast<std::int64_t>(bytes) * bits * 1'000'000 / baud);
}

Duration Speed::frame_gap() const { return baud > 19200 ? 1750us : wire_time(7) / 2; }

std::string Speed::text() const { return fmt::format("{} {}", baud, kFormatNames(format)); }

std::string BusSettings::place() const {
  if (transport == Transport::kSerial) return device;
  if (host.find(':') != std::string::npos) return fmt::format("[{}]:{}", host, port);
  return fmt::format("{}:{}", host, port);
}

BusSettings read_bus_settings(const TomlSection& section) {
  section.allow({"name", "device", "tcp", "rtu_over_tcp", "baud", "format", "echo", "rs485",
                 "timeout_ms", "pause_ms"});
  BusSettings bus;
  bus.name = section.required("name", &TomlSection::text);
  bus.transport = read_transport(section);
  if (bus.transport == Transport::kSerial) {
    bus.device = section.path("device")->lexically_normal().string();
  } else {
    read_endpoint(section, bus);
  }
  bus.speed = read_speed(section);
  bus.echo = section.flag("echo").value_or(false);
  bus.rs485 = section.flag("rs485").value_or(false);
  if (bus.echo && bus.transport == Transport::kModbusTcp) {
    section.fail("echo",
                 "Modbus TCP has no echo; remove it, or use rtu_over_tcp for a serial "
                 "server that passes bytes unchanged");
  }
  if (bus.rs485 && bus.transport != Transport::kSerial) {
    section.fail("rs485", "rs485 is for a serial device; remove it");
  }
  if (const auto ms = section.integer("timeout_ms", 10, 60'000)) bus.timeout = *ms * 1ms;
  if (const auto ms = section.integer("pause_ms", 0, 10'000)) bus.pause = *ms * 1ms;
  return bus;
}

}  // namespace metergate::link
