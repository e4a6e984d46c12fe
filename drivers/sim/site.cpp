#include "drivers/sim/site.hpp"

#include "gateway/base/errors.hpp"

namespace metergate::sim {
namespace {

std::string registers_line(const std::function<MicroWh(Channel)>& energy) {
  std::vector<std::string> parts;
  parts.reserve(kChannels.size());
  for (const auto channel : kChannels) {
    parts.push_back(
        fmt::format("{}={}", kChannelNames(channel), format_shown_kwh(energy(channel))));
  }
  return join(parts, " ");
}

std::string traffic_line(const Traffic& traffic) {
  return fmt::format("requests={} replies={} bytes={} short-gaps={} wire-s={}", traffic.requests,
                     traffic.replies, traffic.bytes, traffic.short_gaps,
                     format_decimal(traffic.wire_time.count(), 6));
}

}  // namespace

Listen parse_listen(std::string_view text) {
  Listen listen;
  const auto colon = text.rfind(':');
  if (colon != std::string_view::npos) listen.host = text.substr(0, colon);
  if (listen.host == "localhost") listen.host = Listen().host;
  const auto digits = text.substr(colon + 1);
  const auto port = parse_decimal(digits, 0);
  if (!port || *port > 65535 || digits.find_first_not_of("0123456789") != std::string_view::npos) {
    throw InputError("\"{}\" is not a port, such as 1502 or 127.0.0.1:1502", text);
  }
  listen.port = static_cast<int>(*port);
  return listen;
}

int parse_character_bits(std::string_view format) {
  if (format.size() != 3 || format[0] != '8' || (format[2] != '1' && format[2] != '2') ||
      std::string_view("NEO").find(format[1]) == std::string_view::npos) {
    throw InputError("\"{}\" is not a format, such as 8N1, 8E1 or 8N2", format);
  }
  return 9 + (format[1] == 'N' ? 0 : 1) + (format[2] - '0');
}

Model model_named(const std::string& name) {
  if (const auto model = kModelNames.parse(name)) return *model;
  throw InputError("unknown model \"{}\"; {}", name, suggest(name, kModelNames.all()));
}

TimeZone zone_named(const std::string& name) {
  if (auto zone = TimeZone::named(name)) return *zone;
  throw InputError("unknown time zone \"{}\"; write one such as Europe/Moscow", name);
}

std::chrono::minutes Site::utc_offset(Time now) const {
  const Hour hour = std::chrono::floor<std::chrono::hours>(now);
  return std::chrono::floor<std::chrono::minutes>(zone_.local(hour).time_since_epoch() -
                                                  hour.time_since_epoch());
}

Time Site::days_before(Time now, std::int64_t days) const {
  const Date today = zone_.date(std::chrono::floor<std::chrono::seconds>(now));
  return zone_.start_of(today - std::chrono::days(days));
}

void Site::check_name(const std::string& name) {
  if (words_of(name) != std::vector{name})
    throw InputError("the name \"{}\" is not one word", name);
  if (meters_.contains(name) || find_bus(name) != nullptr) {
    throw InputError("the name \"{}\" is used twice", name);
  }
}

SiteBus& Site::add_bus(const std::string& name, Wire wire) {
  check_name(name);
  buses_.push_back({name, Bus(wire)});
  return buses_.back();
}

Meter& Site::add_meter(const std::string& name, SiteBus& bus, MeterSpec spec) {
  Meter& added = bus.bus.add(std::move(spec));
  check_name(name);
  meters_[name] = &added;
  return added;
}

Bus* Site::find_bus(const std::string& name) {
  for (auto& bus : buses_) {
    if (bus.name == name) return &bus.bus;
  }
  return nullptr;
}

std::vector<std::string> Site::names() const {
  std::vector<std::string> all;
  all.reserve(buses_.size() + meters_.size());
  for (const auto& bus : buses_) all.push_back(bus.name);
  for (const auto& meter : meters_) all.push_back(meter.first);
  return all;
}

Meter& Site::meter(const std::string& name) {
  if (const auto found = meters_.find(name); found != meters_.end()) return *found->second;
  if (find_bus(name) != nullptr) throw InputError("\"{}\" is a bus, not a meter", name);
  throw InputError("nothing is named \"{}\"; {}", name, suggest(name, names()));
}

std::string Site::change(const std::vector<std::string>& words, Time now) {
  Bus* bus = find_bus(words[1]);
  const std::string rest = join({words.begin() + 2, words.end()}, " ");
  if (words[0] == "fault") {
    const Fault fault = parse_fault(rest, now, zone_);
    bus != nullptr ? bus->inject(fault) : meter(words[1]).inject(fault);
  } else {
    const auto kind =
        rest.empty() ? std::nullopt : std::optional(parse_fault(rest, now, zone_).kind);
    bus != nullptr ? bus->clear(now, kind) : meter(words[1]).clear(now, kind);
  }
  return "ok";
}

std::string Site::command(std::string_view line, Time now) {
  const auto words = words_of(line);
  const auto is = [&](std::string_view verb, std::size_t least, std::size_t most) {
    return words.size() >= least && words.size() <= most && words[0] == verb;
  };
  if (is("fault", 3, 16) || is("clear", 2, 3)) return change(words, now);
  if (is("register", 2, 3)) {
    const Time time = words.size() == 3 ? parse_moment(words[2], now, zone_) : now;
    return registers_line([&](Channel of) { return meter(words[1]).true_register(time, of); });
  }
  if (is("energy", 4, 4)) {
    const Time from = parse_moment(words[2], now, zone_);
    const Time to = parse_moment(words[3], now, zone_);
    return registers_line([&](Channel of) { return meter(words[1]).true_energy(from, to, of); });
  }
  if (is("stats", 2, 2)) {
    if (Bus* bus = find_bus(words[1])) return traffic_line(bus->traffic());
    return fmt::format("misuses={}", meter(words[1]).misuses());
  }
  throw InputError(
      "the commands are: fault NAME KIND [KEY=VALUE...], clear NAME [KIND], register METER [TIME], "
      "energy METER FROM TO, stats NAME");
}

}  // namespace metergate::sim
