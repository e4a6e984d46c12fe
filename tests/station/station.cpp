#include "tests/station/station.hpp"

#include <spdlog/spdlog.h>

#include "gateway/service/publishing.hpp"

namespace metergate::test {

Station::Station(std::string site, std::string zone)
    : site_(std::move(site)), zone_(std::move(zone)) {
  spdlog::set_level(spdlog::level::off);
}

std::shared_ptr<const config::Site> Station::load() const {
  return std::make_shared<const config::Site>(config::load_site(folder.write(
      "site.toml",
      fmt::format("[gateway]\nid = 'test'\ntimezone = '{}'\nstate_dir = '.'\n{}", zone_, site_))));
}

service::Gateway& Station::gateway() {
  return gateway_ ? *gateway_ : gateway_.emplace(load(), clock, runtime, vfs);
}

void Station::reconfigure(std::string site) {
  gateway();
  site_ = std::move(site);
  gateway().reconfigure(load());
}

Json Station::run(const std::string& command, Arguments arguments,
                  std::vector<commands::File> files) {
  if (!files.empty()) arguments.try_emplace("file", files.front().name);
  return commands::execute(&gateway(), {command, std::move(arguments), std::move(files), "tester",
                                        commands::Role::kTechnician})
      .result;
}

Json Station::import(const std::string& meter, std::string content, Arguments more) {
  more["meter"] = meter;
  return run("import", std::move(more), {{"data.csv", std::move(content)}});
}

Json Station::act(const std::string& point, const std::string& kind, const std::string& at,
                  Arguments more) {
  more.insert({{"point", point}, {"kind", kind}, {"at", at}});
  return run("act add", std::move(more));
}

std::vector<metering::HourRevision> Station::hours(const std::string& point, HourRange range,
                                                   Channel channel) {
  return gateway().transact([&](service::Ledger& ledger) {
    service::publish(ledger, ledger.point(point));
    return ledger.store.hours.current(ledger.point(point).id, channel, range);
  });
}

HourRange Station::one_hour(const std::string& start) {
  const Hour first = hour_of(gateway().site()->gateway.zone.parse(start));
  return {first, first + 1h};
}

std::string Station::hour(const std::string& point, const std::string& start, Channel channel) {
  const auto found = hours(point, one_hour(start), channel);
  if (found.empty()) return "unpublished";
  const metering::HourValue& value = found.front().value;
  if (!value.energy) return std::string(metering::kQualityNames(value.quality));
  return fmt::format(
      "{} {} {}{}{}", format_kwh(*value.energy), metering::kQualityNames(value.quality),
      metering::kMethodNames(value.method),
      value.donor ? " " + gateway().site()->gateway.zone.format(*value.donor).substr(0, 16) : "",
      (value.marks & metering::kMarkPenalty) != 0 ? " x1.5" : "");
}

int Station::revision(const std::string& point, const std::string& start) {
  return hours(point, one_hour(start)).at(0).revision;
}

Wh Station::total(const std::string& point, const std::string& from, const std::string& to) {
  const HourRange range{one_hour(from).from, one_hour(to).from};
  const auto found = hours(point, range);
  EXPECT_EQ(found.size(), range.size()) << "some hours are not published";
  Wh sum = 0;
  for (const auto& one : found) sum += one.value.energy.value();
  return sum;
}

std::string Station::explanation(const std::string& point, const std::string& start) {
  return join(run("explain", {{"point", point}, {"at", start}})["explanation"], " ");
}

std::vector<metering::Event> Station::events(const std::string& kind) {
  return gateway().transact(
      [&](service::Ledger& ledger) { return ledger.store.events.list({.kind = kind}); });
}

std::string manual_point(const std::string& name, const std::string& point,
                         const std::string& meter) {
  return fmt::format("[[meter]]\nname = '{0}'\n{2}\n[[point]]\nname = '{0}'\nmeter = '{0}'\n{1}\n",
                     name, point, meter);
}

std::string hours_csv(const std::string& from, const std::string& to, const LoadShape& load) {
  std::string text = "start,kwh\n";
  for (Hour one = hour(from), end = hour(to); one < end; one += 1h) {
    const auto energy = load(one);
    text +=
        fmt::format("{},{}\n", TimeZone::moscow().format(one), energy ? format_kwh(*energy) : "");
  }
  return text;
}

std::string hours_csv(const std::string& from, const std::string& to, Wh each) {
  return hours_csv(from, to, [each](Hour) { return each; });
}

}  // namespace metergate::test
