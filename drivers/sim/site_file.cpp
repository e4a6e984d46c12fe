// The simulator's TOML file.
#include <algorithm>

#include "drivers/sim/mercury_meter.hpp"
#include "drivers/sim/site.hpp"
#include "gateway/base/errors.hpp"
#include "gateway/base/toml_section.hpp"

namespace metergate::sim {
namespace {

// Gives a mistake found elsewhere the line of the key that caused it.
template <class Action>
decltype(auto) at_key(const TomlSection& section, std::string_view key, Action action) {
  try {
    return action();
  } catch (const InputError& error) {
    section.fail(key, error.what());
  }
}

template <class Parse>
auto parsed(const TomlSection& section, std::string_view key, Parse parse) {
  const auto text = section.text(key);
  using Result = std::optional<decltype(parse(*text))>;
  return text ? Result(at_key(section, key, [&] { return parse(*text); })) : Result();
}

int small_integer(const TomlSection& section, std::string_view key, int least, int most,
                  int usual) {
  return static_cast<int>(section.integer(key, least, most).value_or(usual));
}

// A number with up to three decimals, in thousandths.
std::optional<std::int64_t> thousandths(const TomlSection& section, std::string_view key,
                                        std::int64_t most) {
  const auto value = section.decimal(key, 3);
  if (value && (*value < 0 || *value > most * 1000)) {
    section.fail(key, fmt::format("{} must be from 0 to {}", key, most));
  }
  return value;
}

std::array<int, 2> parse_sides(std::string_view text) {
  const auto slash = text.find('/');
  const auto primary = parse_decimal(text.substr(0, slash), 0);
  const auto secondary =
      slash == std::string_view::npos ? 1 : parse_decimal(text.substr(slash + 1), 0);
  if (!primary || !secondary || *secondary < 1 || *primary < *secondary || *primary > 1'000'000) {
    throw InputError("\"{}\" is not a ratio, such as \"200/5\"", text);
  }
  return {static_cast<int>(*primary), static_cast<int>(*secondary)};
}

template <class Target>
void read_faults(const TomlSection& section, Target& target, const Site& site, Time now) {
  for (const auto& text : section.texts("faults")) {
    at_key(section, "faults", [&] { target.inject(parse_fault(text, now, site.zone())); });
  }
}

Load read_load(const TomlSection& section, const MeterSpec& spec, const Site& site) {
  if (section.has("load_kw") + section.has("constant_kw") + section.has("csv") > 1) {
    section.fail("", "give only one of load_kw, constant_kw and csv");
  }
  if (const auto file = section.path("csv")) {
    const bool repeat = section.flag("repeat").value_or(false);
    return at_key(section, "csv", [&] { return Load::from_csv(*file, site.zone(), repeat); });
  }
  constexpr auto kMostKw = Load::kLargest / 1000;
  if (const auto power = thousandths(section, "constant_kw", kMostKw))
    return Load::constant(*power);
  const auto seed = section.integer("seed", 0, 1'000'000'000).value_or(spec.address);
  return Load::generated(thousandths(section, "load_kw", kMostKw).value_or(2000),
                         static_cast<std::uint32_t>(seed), spec.utc_offset);
}

void read_measurement(const TomlSection& section, MeterSpec& spec, const Site& site) {
  spec.load = read_load(section, spec, site);
  spec.generation =
      Load::constant(thousandths(section, "export_kw", Load::kLargest / 1000).value_or(0));
  spec.reactive_percent = small_integer(section, "reactive_percent", 0, 100, spec.reactive_percent);
  if (const auto wh = thousandths(section, "register_kwh", 1'000'000'000)) {
    spec.registers[Channel::kActiveImport] = *wh * kMicroWhPerWh;
  }
  if (const auto millivolts = thousandths(section, "volts", 500)) {
    if (*millivolts == 0) section.fail("volts", "volts must be above 0; see the fault lost-phase");
    spec.volts.fill(static_cast<double>(*millivolts) / 1000);
  }
  spec.ct = parsed(section, "ct", parse_sides).value_or(spec.ct);
  spec.vt = parsed(section, "vt", parse_sides).value_or(spec.vt);
}

void read_clock_and_profile(const TomlSection& section, MeterSpec& spec) {
  spec.clock_error = 1s * section.integer("clock_error_s", -100'000'000, 100'000'000).value_or(0);
  spec.drift_ppm = small_integer(section, "drift_ppm", -10'000, 10'000, 0);
  spec.profile = section.flag("profile").value_or(true);
  if (const auto minutes = section.integer("period_min", 1, 60)) {
    if (60 % *minutes != 0) section.fail("period_min", "period_min must divide an hour");
    spec.profile_period = 1min * *minutes;
  }
  spec.abb_depth = small_integer(section, "depth", 1, 1'000'000, spec.abb_depth);
  if (const auto ms = section.integer("search_ms", 0, 60'000)) spec.abb_search = 1ms * *ms;
}

void read_mercury(const TomlSection& section, MercurySpec& mercury) {
  mercury.constant = small_integer(section, "constant", 250, 25'000, mercury.constant);
  if (std::ranges::count(kMercuryConstants, mercury.constant) == 0) {
    section.fail("constant", "constant must be 250, 500, 1000, 1250, 5000 or 25000");
  }
  mercury.scaled_pointer = section.flag("scaled_pointer");
  mercury.large_ring = section.flag("large_ring");
  mercury.one_direction = section.flag("one_direction");
  mercury.first_slot = small_integer(section, "first_slot", 0, 8191, 0);
  mercury.ascii_password = section.flag("ascii_password").value_or(false);
  mercury.password = section.text("password").value_or(mercury.password);
  if (mercury.password.size() != 6 ||
      mercury.password.find_first_not_of("0123456789") != std::string::npos) {
    section.fail("password", "password must be six digits");
  }
}

void read_meters(const TomlSection& section, SiteBus& bus, Site& site, Time now) {
  section.allow({"name",
                 "model",
                 "address",
                 "count",
                 "serial",
                 "baud",
                 "since",
                 "history_days",
                 "load_kw",
                 "constant_kw",
                 "csv",
                 "repeat",
                 "seed",
                 "export_kw",
                 "reactive_percent",
                 "register_kwh",
                 "volts",
                 "ct",
                 "vt",
                 "clock_error_s",
                 "drift_ppm",
                 "profile",
                 "period_min",
                 "depth",
                 "search_ms",
                 "constant",
                 "scaled_pointer",
                 "large_ring",
                 "one_direction",
                 "first_slot",
                 "ascii_password",
                 "password",
                 "faults"});
  MeterSpec spec;
  if (!section.has("model")) section.fail_missing("model");
  spec.model = *section.choice("model", kModelNames);
  spec.address = static_cast<int>(section.required("address", &TomlSection::integer, 1, 247));
  spec.serial = static_cast<std::uint32_t>(section.integer("serial", 1, 99'999'000).value_or(0));
  if (section.has("baud")) spec.baud = small_integer(section, "baud", 300, 115'200, 0);
  spec.utc_offset = site.utc_offset(now);
  spec.since = site.days_before(now, section.integer("history_days", 0, 3660).value_or(0));
  if (const auto since = section.time("since", site.zone())) spec.since = *since;
  if (spec.since > now) section.fail("since", "since must not lie in the future");
  read_measurement(section, spec, site);
  read_clock_and_profile(section, spec);
  read_mercury(section, spec.mercury);

  const int count = small_integer(section, "count", 1, 247, 1);
  const auto given = section.text("name");
  for (int copy = 0; copy < count; ++copy, ++spec.address) {
    const std::string name =
        given && count == 1 ? *given : fmt::format("{}-{}", given.value_or(bus.name), spec.address);
    Meter* meter = at_key(section, "address", [&] { return &site.add_meter(name, bus, spec); });
    read_faults(section, *meter, site, now);
    if (spec.serial != 0) ++spec.serial;
  }
}

void read_bus(const TomlSection& section, Site& site, Time now) {
  section.allow({"name", "pty", "tcp", "rtu_over_tcp", "baud", "format", "paced", "turnaround_ms",
                 "faults", "meter"});
  const Wire wire{.baud = small_integer(section, "baud", 300, 115'200, 9600),
                  .character_bits = parsed(section, "format", parse_character_bits).value_or(10),
                  .paced = section.flag("paced").value_or(false),
                  .turnaround = 1ms * section.integer("turnaround_ms", 0, 60'000).value_or(0)};
  const std::string name = section.required("name", &TomlSection::text);
  SiteBus& bus = *at_key(section, "name", [&] { return &site.add_bus(name, wire); });
  bus.pty = section.path("pty");
  bus.tcp = parsed(section, "tcp", parse_listen);
  bus.rtu_over_tcp = parsed(section, "rtu_over_tcp", parse_listen);
  if (!bus.pty && !bus.tcp && !bus.rtu_over_tcp) {
    section.fail("", "a bus needs pty, tcp or rtu_over_tcp");
  }
  read_faults(section, bus.bus, site, now);
  for (const auto& meter : section.sections("meter")) read_meters(meter, bus, site, now);
}

}  // namespace

Site Site::load(const std::filesystem::path& file, Time now) {
  const auto root = TomlSection::load(file);
  root.allow({"timezone", "control", "bus"});
  Site site(parsed(root, "timezone", zone_named).value_or(TimeZone::moscow()));
  site.control = root.path("control");
  for (const auto& bus : root.sections("bus")) read_bus(bus, site, now);
  if (site.buses().empty()) root.fail("", "there is no [[bus]]");
  return site;
}

}  // namespace metergate::sim
