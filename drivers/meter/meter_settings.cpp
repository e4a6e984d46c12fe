#include "drivers/meter/meter_settings.hpp"

#include <fmt/core.h>

#include <tuple>

namespace metergate::meter {
namespace {

int read_address(const TomlSection& section, const Model& model, const link::BusSettings& bus) {
  const auto address = section.required("address", &TomlSection::integer, 0, 99'999'999);
  const bool mercury = model.protocol == Protocol::kMercury;
  // A meter with its own Ethernet port may want 0 or 255 as its unit.
  const bool any_unit = bus.transport == link::Transport::kModbusTcp;
  const int least = any_unit ? 0 : 1;
  const int most = any_unit ? 255 : (mercury ? 240 : 247);
  if (address < least || address > most) {
    section.fail("address",
                 fmt::format("address must be from {} to {}{}; {}`metergate scan` finds it", least,
                             most, address == 0 ? ", since 0 calls every meter at once" : "",
                             mercury ? "a new Mercury has the last three digits of its serial "
                                       "number, or the last two; "
                                     : ""));
  }
  return static_cast<int>(address);
}

std::chrono::milliseconds read_poll_period(const TomlSection& section) {
  const std::chrono::milliseconds poll(section.decimal("poll_s", 3).value_or(60'000));
  if (poll < 10ms || poll > 24h) {
    section.fail("poll_s", "poll_s must be from 0.01 to 86400 seconds; 60 suits most meters");
  }
  return poll;
}

void read_mercury_keys(const TomlSection& section, MeterSettings& meter) {
  meter.access_level = static_cast<int>(section.integer("access_level", 1, 2).value_or(1));
  meter.password = section.text("password").value_or(meter.access_level == 1 ? "111111" : "222222");
  const auto printable = [](char c) { return c >= ' ' && c <= '~'; };
  if (meter.password.size() != 6 || !std::ranges::all_of(meter.password, printable)) {
    section.fail("password", "password must be six digits or Latin letters");
  }
  if (const auto constant = section.integer("constant", 1, 1'000'000)) {
    meter.constant = static_cast<int>(*constant);
  }
}

}  // namespace

bool MeterSettings::operator==(const MeterSettings& other) const {
  const auto rest = [](const MeterSettings& m) {
    return std::tie(m.name, m.bus, m.address, m.poll, m.read_profile, m.correct_clock, m.password,
                    m.access_level, m.constant);
  };
  const bool same_model = model == other.model || (model && other.model && *model == *other.model);
  return same_model && rest(*this) == rest(other);
}

const std::vector<std::string>& meter_line_keys() {
  static const std::vector<std::string> keys{
      "address", "poll_s", "read_profile", "correct_clock", "password", "access_level", "constant"};
  return keys;
}

MeterSettings read_meter_settings(const TomlSection& section, std::shared_ptr<const Model> model,
                                  const link::BusSettings& bus) {
  MeterSettings meter{.name = section.required("name", &TomlSection::text), .bus = bus.name};
  if (model->protocol == Protocol::kMercury) {
    if (bus.transport == link::Transport::kModbusTcp) {
      section.fail("bus", fmt::format(R"({} does not speak Modbus TCP; give bus "{}" )"
                                      "rtu_over_tcp in place of tcp",
                                      model->name, bus.name));
    }
    read_mercury_keys(section, meter);
  } else {
    for (const char* key : {"password", "access_level", "constant"}) {
      if (section.has(key)) {
        section.fail(key, fmt::format("{} has no {}; remove it", model->name, key));
      }
    }
  }
  meter.address = read_address(section, *model, bus);
  meter.poll = read_poll_period(section);
  meter.read_profile = section.flag("read_profile").value_or(true);
  meter.correct_clock = section.flag("correct_clock").value_or(false);
  if (meter.correct_clock && !model->clock_correctable) {
    section.fail(
        "correct_clock",
        fmt::format("the gateway cannot set the clock of {}; remove correct_clock", model->name));
  }
  meter.model = std::move(model);
  return meter;
}

}  // namespace metergate::meter
