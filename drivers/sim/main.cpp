#include <poll.h>
#include <sys/signalfd.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <csignal>
#include <cstdio>

#include "drivers/sim/control.hpp"
#include "drivers/sim/site.hpp"
#include "gateway/base/errors.hpp"
#include "gateway/base/version.hpp"

namespace metergate::sim {
namespace {

struct Options {
  std::string config;
  std::string control;
  std::string send;

  std::string pty;
  std::string tcp;
  std::string rtu_over_tcp;
  std::vector<std::string> meters;
  std::vector<std::string> faults;
  std::string timezone = "Europe/Moscow";
  std::string format = "8N1";
  std::string csv;
  bool repeat = false;
  bool constant = false;
  double load_kw = 2;
  int history_days = 0;
  int turnaround_ms = 0;
  Wire wire;
};

void describe(CLI::App& app, Options& options) {
  app.set_version_flag("--version", std::string(version()));
  auto* config = app.add_option("--config", options.config, "Buses and meters from a TOML file");
  auto* control = app.add_option("--control", options.control, "The socket for commands");
  app.add_option("--send", options.send, "Give a command to a running simulator")->needs(control);

  const auto quick = [&](CLI::Option* option) { return option->excludes(config); };
  const auto add = [&](const char* name, auto& value, const char* help) {
    return quick(app.add_option(name, value, help));
  };
  add("--pty", options.pty, "Serve a pseudo-terminal, linked from this path");
  add("--tcp", options.tcp, "Serve Modbus TCP on [HOST:]PORT; 0 is any free one");
  add("--rtu-over-tcp", options.rtu_over_tcp, "Serve serial frames on [HOST:]PORT");
  add("--meter", options.meters, "MODEL[:ADDRESS]; it is named meter-ADDRESS");
  add("--fault", options.faults, "'NAME KIND [KEY=VALUE...]'; the bus is named bus");
  auto* csv = add("--csv", options.csv, "The load from a start,kwh file");
  quick(app.add_flag("--repeat", options.repeat, "Repeat the file for ever"))->needs(csv);
  add("--load-kw", options.load_kw, "The mean of a generated load (2)")
      ->check(CLI::Range(0.0, Load::kLargest / 1000.0))
      ->excludes(csv);
  quick(app.add_flag("--constant", options.constant, "A flat load"))->excludes(csv);
  add("--history-days", options.history_days, "Days of stored profile before today")
      ->check(CLI::Range(0, 3660));
  add("--timezone", options.timezone, "Of the meters' clocks (Europe/Moscow)");
  quick(app.add_flag("--paced", options.wire.paced, "Take as long as the wire would"));
  add("--baud", options.wire.baud, "The wire's speed (9600)")->check(CLI::Range(300, 115'200));
  add("--format", options.format, "The wire's characters (8N1)");
  add("--turnaround-ms", options.turnaround_ms, "The pause before a reply")
      ->check(CLI::Range(0, 60'000));
  app.footer("Models: " + join(kModelNames.all()) +
             "\n\nExample:\n  metergate-sim --pty ./rs485 --meter eastron-sdm630:1 "
             "--meter mercury-234:17");
}

Load quick_load(const Options& options, const Site& site, const MeterSpec& spec) {
  if (!options.csv.empty()) return Load::from_csv(options.csv, site.zone(), options.repeat);
  const Watts power = std::llround(options.load_kw * 1000);
  if (options.constant) return Load::constant(power);
  return Load::generated(power, static_cast<std::uint32_t>(spec.address), spec.utc_offset);
}

Site quick_site(Options options, Time now) {
  if (options.pty.empty() && options.tcp.empty() && options.rtu_over_tcp.empty()) {
    throw InputError("say where to serve with --pty, --tcp or --rtu-over-tcp, or give --config");
  }
  Site site(zone_named(options.timezone));
  options.wire.character_bits = parse_character_bits(options.format);
  options.wire.turnaround = 1ms * options.turnaround_ms;
  SiteBus& bus = site.add_bus("bus", options.wire);
  if (!options.pty.empty()) bus.pty = options.pty;
  if (!options.tcp.empty()) bus.tcp = parse_listen(options.tcp);
  if (!options.rtu_over_tcp.empty()) bus.rtu_over_tcp = parse_listen(options.rtu_over_tcp);

  if (options.meters.empty()) options.meters.emplace_back(kModelNames(Model::kSdm630));
  MeterSpec spec{.address = 0,
                 .since = site.days_before(now, options.history_days),
                 .utc_offset = site.utc_offset(now)};
  for (const auto& meter : options.meters) {
    const auto colon = meter.find(':');
    spec.model = model_named(meter.substr(0, colon));
    ++spec.address;
    if (colon != std::string::npos &&
        !CLI::detail::lexical_cast(meter.substr(colon + 1), spec.address)) {
      throw InputError("\"{}\" is not MODEL:ADDRESS, such as mercury-234:17", meter);
    }
    spec.load = quick_load(options, site, spec);
    site.add_meter(fmt::format("meter-{}", spec.address), bus, spec);
  }
  for (const auto& fault : options.faults) site.command("fault " + fault, now);
  return site;
}

void open_ports(SiteBus& bus, Server& server) {
  if (bus.pty) {
    server.serve_pty(bus.bus, *bus.pty);
    fmt::print("{} pty {}\n", bus.name, bus.pty->string());
  }
  const auto listen = [&](const std::optional<Listen>& on, Framing framing, const char* word) {
    if (!on) return;
    const int port = server.serve_tcp(bus.bus, framing, on->port, on->host);
    fmt::print("{} {} {}:{}\n", bus.name, word, on->host, port);
  };
  listen(bus.tcp, Framing::kModbusTcp, "tcp");
  listen(bus.rtu_over_tcp, Framing::kRtu, "rtu_over_tcp");
}

// Call it before any thread starts, so that they all inherit the mask.
UniqueFd stop_signals() {
  sigset_t signals;
  ::sigemptyset(&signals);
  for (const int number : {SIGTERM, SIGINT, SIGHUP}) ::sigaddset(&signals, number);
  ::sigprocmask(SIG_BLOCK, &signals, nullptr);
  return UniqueFd(::signalfd(-1, &signals, SFD_CLOEXEC));
}

void serve(Site& site) {
  const UniqueFd stop = stop_signals();
  std::optional<ControlSocket> control;
  if (site.control) control.emplace(*site.control);
  Server server;
  for (auto& bus : site.buses()) open_ports(bus, server);
  fmt::print("ready\n");
  std::fflush(stdout);

  std::array<pollfd, 2> fds{{{stop.get(), POLLIN, 0}, {control ? control->fd() : -1, POLLIN, 0}}};
  while (fds[0].revents == 0) {
    if (::poll(fds.data(), fds.size(), -1) <= 0 || fds[1].revents == 0) continue;
    control->serve_one([&](const std::string& line) {
      std::string answer;
      server.with([&] { answer = site.command(line, system_now()); });
      return answer;
    });
  }
}

int run(int count, char** arguments) {
  CLI::App app("Simulated electricity meters on pseudo-terminals and TCP ports.", "metergate-sim");
  Options options;
  describe(app, options);
  try {
    app.parse(count, arguments);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  if (app.count("--send") > 0) {
    fmt::print("{}\n", ControlSocket::send(options.control, options.send));
    return 0;
  }
  const Time now = system_now();
  Site site = options.config.empty() ? quick_site(options, now) : Site::load(options.config, now);
  if (!options.control.empty()) site.control = options.control;
  serve(site);
  return 0;
}

}  // namespace
}  // namespace metergate::sim

int main(int count, char** arguments) {
  try {
    return metergate::sim::run(count, arguments);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "metergate-sim: %s\n", error.what());
    return dynamic_cast<const metergate::InputError*>(&error) != nullptr ? 2 : 1;
  }
}
