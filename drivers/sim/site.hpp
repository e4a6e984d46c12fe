#pragma once

#include <filesystem>
#include <list>
#include <map>
#include <string>

#include "drivers/sim/server.hpp"

namespace metergate::sim {

struct Listen {
  std::string host = "127.0.0.1";
  int port = 0;
};
Listen parse_listen(std::string_view text);         // "1502" or "0.0.0.0:1502"
int parse_character_bits(std::string_view format);  // "8N1" has 10

struct SiteBus {
  std::string name;
  Bus bus;
  std::optional<std::filesystem::path> pty;
  std::optional<Listen> tcp;
  std::optional<Listen> rtu_over_tcp;
};

// All that one run of the program simulates. Every mistake is an InputError.
class Site {
 public:
  explicit Site(TimeZone zone) : zone_(std::move(zone)) {}
  static Site load(const std::filesystem::path& file, Time now);

  const TimeZone& zone() const { return zone_; }
  std::chrono::minutes utc_offset(Time now) const;
  Time days_before(Time now, std::int64_t days) const;  // the start of that day

  SiteBus& add_bus(const std::string& name, Wire wire);
  Meter& add_meter(const std::string& name, SiteBus& bus, MeterSpec spec);
  std::list<SiteBus>& buses() { return buses_; }

  // One line of the control language; gives the answer.
  std::string command(std::string_view line, Time now);

  std::optional<std::filesystem::path> control;

 private:
  void check_name(const std::string& name);
  Bus* find_bus(const std::string& name);
  Meter& meter(const std::string& name);
  std::vector<std::string> names() const;
  std::string change(const std::vector<std::string>& words, Time now);

  TimeZone zone_;
  std::list<SiteBus> buses_;
  std::map<std::string, Meter*> meters_;
};

Model model_named(const std::string& name);
TimeZone zone_named(const std::string& name);

}  // namespace metergate::sim
