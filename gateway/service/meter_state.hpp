#pragma once

#include <optional>
#include <string>

#include "gateway/acquisition/observation.hpp"
#include "gateway/analysis/meter_watch.hpp"
#include "gateway/config/site.hpp"
#include "gateway/store/readings.hpp"

namespace metergate::service {

// Following a meter's live registers from poll to poll.
struct Following {
  PerChannel<metering::RegisterTracker> trackers;
  std::optional<store::RegisterRow> previous;  // the last dated poll
  bool previous_kept = true;
  int rejected_in_a_row = 0;
  std::optional<std::string> serial;
  Instant serial_seen;
};

struct LatestPoll {
  acquisition::Poll poll;
  std::optional<Instant> time;  // nothing while the clock is not trusted
  PerChannel<metering::Verdict> verdicts;
};

struct CatchUp {
  std::optional<Hour> until;
  bool no_profile = false;
  std::chrono::milliseconds progressed{};  // the uptime of the last sign of it
};

struct MeterState {
  const config::Meter* settings = nullptr;
  store::MeterId id{};
  std::optional<bool> online;
  std::optional<Following> following;  // read from the store at the first poll
  std::optional<analysis::MeterWatch> watch;
  std::optional<LatestPoll> latest;
  std::optional<Hour> latest_saved;  // the hour in which it was last stored
  std::optional<std::chrono::milliseconds> undated_kept;
  CatchUp catch_up;

  const std::string& name() const { return settings->name; }
};

}  // namespace metergate::service
