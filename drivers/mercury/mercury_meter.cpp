#include "drivers/mercury/mercury_meter.hpp"

#include <fmt/core.h>

namespace metergate::mercury {

using link::Cause;
using link::Fault;
using link::octet;
using link::Result;

struct MercuryMeter::Measure {
  std::string_view purpose;
  std::string_view unit;
  std::uint8_t selector;  // of L1, or of the only value
  std::size_t values;
  double counts_per_unit;
  bool has_total = false;  // it comes before the phases, and these have a direction
};

Command serial_command() {
  return {{0x08, 0x00}, 7, "read the serial number", [](ByteView data) {
            return "serial number " + decode_serial(data).value_or("none");
          }};
}

MercuryMeter::MercuryMeter(link::Line& line, const meter::MeterSettings& settings)
    : session_(line, settings),
      registers_(session_),
      clock_log_(session_),
      profile_(session_, registers_, clock_log_, settings.constant) {}

// Not the link test: its reply is the same as the request, and so is an echo.
std::optional<Fault> MercuryMeter::probe() {
  const auto reply = session_.ask_as_is(Registers::energy_command(0, 0));
  if (reply || reply.failed_by(Cause::kAccess) || reply.failed_by(Cause::kRefused))
    return std::nullopt;
  return reply.fault();
}

Instantaneous::PerPhase MercuryMeter::read_measure(const Measure& measure, Ways& ways) {
  const auto decode = [&](ByteView data) -> std::optional<double> {
    const auto counts = decode_measure(data, measure.has_total);
    return counts ? std::optional(*counts / measure.counts_per_unit) : std::nullopt;
  };
  const auto explain = [&](ByteView data) {
    std::vector<std::string> parts;
    for (std::size_t at = 0; at < data.size(); at += 3) {
      const auto value = decode(data.subspan(at, 3));
      parts.push_back(value ? fmt::format("{}{}", *value, measure.unit) : "none");
    }
    return join(parts);
  };
  Instantaneous::PerPhase phases;
  const std::size_t lead = measure.has_total ? 1 : 0;
  const auto all = ways.all_phases.use([&] {
    return session_.ask({{0x08, 0x16, octet(measure.selector - lead)},
                         3 * (measure.values + lead),
                         measure.purpose,
                         explain});
  });
  for (std::size_t i = 0; i < measure.values; ++i) {
    if (all) {
      phases.at(i) = decode(ByteView(*all).subspan(3 * (i + lead), 3));
      continue;
    }
    const auto one = ways.one_by_one.use([&] {
      return session_.ask({{0x08, 0x11, octet(measure.selector + i)}, 3, measure.purpose, explain});
    });
    if (!one) break;
    phases.at(i) = decode(*one);
  }
  return phases;
}

meter::Details MercuryMeter::read_details() {
  meter::Details details;
  Instantaneous& now = details.instantaneous;
  now.voltage_v = read_measure({"read the voltage", " V", 0x11, 3, 100}, ways_[0]);
  now.power_w = read_measure({"read the active power", " W", 0x01, 3, 100, true}, ways_[1]);
  now.current_a = read_measure({"read the current", " A", 0x21, 3, 1000}, ways_[2]);
  now.power_factor = read_measure({"read the power factor", "", 0x31, 3, 1000, true}, ways_[3]);
  now.frequency_hz = read_measure({"read the frequency", " Hz", 0x40, 1, 100}, ways_[4]).front();
  details.tariffs = registers_.read_tariffs();
  return details;
}

Result<std::string> MercuryMeter::read_serial() {
  return serial_.use([&]() -> Result<std::string> {
    auto data = session_.ask(serial_command());
    if (data.failed_by(Cause::kRefused))
      data = session_.ask({{0x08, 0x01}, 16, "read the identity block"});
    if (!data) return data.fault();
    if (auto serial = decode_serial(*data)) return *std::move(serial);
    return Fault{Cause::kRefused, "the serial number is blank"};
  });
}

meter::StoredRatios MercuryMeter::read_ratios() {
  const auto data =
      ratios_.use([&] { return session_.ask({{0x08, 0x02}, 4, "read the stored ratios"}); });
  const auto ratio_at = [&](std::size_t at) -> std::optional<Ratio> {
    const int value = data ? link::high_first(*data, at) : 0;
    return value == 0 || value == 0xFFFF ? std::nullopt : std::optional(Ratio(value, 1));
  };
  return {.ct = ratio_at(2), .vt = ratio_at(0)};
}

std::optional<Fault> MercuryMeter::correct_clock(LocalTime shown, LocalTime right) {
  const std::chrono::hh_mm_ss time(right - date_of(right));
  const auto bcd = [](auto part) { return to_bcd(static_cast<int>(part.count())); };
  const auto reply = session_.ask(
      {.bytes = {0x03, 0x0D, bcd(time.seconds()), bcd(time.minutes()), bcd(time.hours())},
       .purpose = "correct the clock",
       .once = true});
  // With no reply it may have been done all the same.
  if (reply || reply.fault().code == 0) clock_log_.add(shown, right);
  return reply ? std::nullopt : std::optional(reply.fault());
}

void MercuryMeter::recheck() {
  for (Ways& ways : ways_) {
    ways.all_phases.recheck();
    ways.one_by_one.recheck();
  }
  serial_.recheck();
  ratios_.recheck();
  registers_.recheck();
  clock_log_.recheck();
}

void MercuryMeter::reset() {
  recheck();
  profile_.reset();
}

}  // namespace metergate::mercury
