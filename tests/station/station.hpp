#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "gateway/commands/command.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::test {

using commands::Json;
using Arguments = std::map<std::string, std::string>;

// Stands still until it is set, unless it follows another clock.
class TestClock : public service::Clock {
 public:
  link::Uptime now() const override { return followed != nullptr ? followed->now() : 1min; }
  link::WallTime wall() const override { return followed != nullptr ? followed->wall() : time; }
  bool synchronised() const override { return in_sync; }
  std::string boot_id() const override { return boot; }

  Instant time = at("2026-12-01");
  const link::Clock* followed = nullptr;
  bool in_sync = true;
  std::string boot = "first";
};

// A gateway on a real store in a scratch folder, driven by the commands that users have.
class Station {
 public:
  // `site` is site.toml after the [gateway] table's id, timezone and state_dir.
  explicit Station(std::string site, std::string zone = "Europe/Moscow");

  // The first use opens the store, with the members below as they then are.
  service::Gateway& gateway();
  void close() { gateway_.reset(); }
  void reconfigure(std::string site);

  Json run(const std::string& command, Arguments arguments = {},
           std::vector<commands::File> files = {});
  Json import(const std::string& meter, std::string content, Arguments more = {});
  Json act(const std::string& point, const std::string& kind, const std::string& at,
           Arguments more = {});

  std::vector<metering::HourRevision> hours(const std::string& point,
                                            HourRange range = {kFirstHour, kEndOfTime},
                                            Channel channel = Channel::kActiveImport);
  // "16.667 reconciled last-year 2025-03-03T10:00", as far as the hour has each.
  std::string hour(const std::string& point, const std::string& start,
                   Channel channel = Channel::kActiveImport);
  int revision(const std::string& point, const std::string& start);
  Wh total(const std::string& point, const std::string& from, const std::string& to);
  std::string explanation(const std::string& point, const std::string& start);
  std::vector<metering::Event> events(const std::string& kind);

  Scratch folder;
  TestClock clock;
  service::Runtime runtime;
  const char* vfs = nullptr;

 private:
  std::shared_ptr<const config::Site> load() const;
  HourRange one_hour(const std::string& start);

  std::string site_;
  std::string zone_;
  std::optional<service::Gateway> gateway_;
};

// A [[meter]] and a [[point]] on it, both of that name. `point` holds the point's further keys.
std::string manual_point(const std::string& name, const std::string& point,
                         const std::string& meter = "model = 'manual'");

// A start,kwh file of the hours from `from` to `to` in Moscow time. No value is a gap.
using LoadShape = std::function<std::optional<Wh>(Hour)>;
std::string hours_csv(const std::string& from, const std::string& to, const LoadShape& load);
std::string hours_csv(const std::string& from, const std::string& to, Wh each);

}  // namespace metergate::test
