#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "gateway/commands/call.hpp"

// `doctor`: a survey gathers the facts, and pure checks judge them.
namespace metergate::commands::checkup {

enum class Verdict : std::uint8_t { kOk, kSkipped, kWarning, kFault };
inline constexpr Names<Verdict, 4> kVerdictWords{{"ok", "skipped", "warning", "fault"}};

struct Check {
  std::string name;  // "wiring"
  std::string subject;
  Verdict verdict = Verdict::kOk;
  std::string finding;
  std::string cause;  // these two come with every warning and fault
  std::string next_step;
};
using Checks = std::vector<Check>;

struct CertificateFile {
  std::string of;  // "uplink" or "web"
  std::string file;
  std::optional<Instant> expires;  // nothing if it cannot be read
};

struct Survey {
  Instant now;
  bool running = false;
  std::string clock_doubt;
  metering::Tables tables;
  std::vector<metering::Event> open_events;

  std::vector<acquisition::BusStatus> buses;
  std::map<std::string, acquisition::Poll> polls;  // only those made during the survey
  std::map<std::string, link::Counters> traffic_before;

  std::optional<std::uint64_t> free_bytes;
  std::int64_t store_bytes = 0;
  store::Backlog backlog;
  uplink::Status link;  // with the daemon stopped, only whether the broker's port answers
  std::vector<CertificateFile> certificates;

  // Only during the survey: last month's fault says nothing of today's.
  std::uint64_t new_errors(const acquisition::MeterStatus& meter, link::Cause cause) const;
  link::Cause commonest_error(const acquisition::MeterStatus& meter) const;
};

// Polls every meter once. It sets no meter's clock and, with the daemon stopped, stores no reading.
Survey survey(Call& call, const config::Site& site);

// Ports, echo, meters, wiring, ratios and the meters' clocks.
Checks check_lines(const config::Site& site, const Survey& facts);
// The daemon, the clock, calendars, the disk, the uplink, and open events that no check covers.
Checks check_gateway(const config::Site& site, const Survey& facts);

}  // namespace metergate::commands::checkup
