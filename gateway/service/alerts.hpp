#pragma once

#include <set>
#include <string>
#include <vector>

#include "gateway/store/events.hpp"

namespace metergate::service {

using metering::Severity;

// Raises and clears events, and logs them. It remembers which are open, so that a condition
// checked at every poll costs no query.
class Alerts {
 public:
  explicit Alerts(store::Events& events) : events_(events) {}

  void reread();

  // A condition: nothing happens while it is already open.
  void raise(Instant time, Severity severity, const std::string& kind, const std::string& subject,
             const std::string& detail);
  void clear(Instant time, const std::string& kind, const std::string& subject);
  bool is_open(const std::string& kind, const std::string& subject) const {
    return open_.contains({subject, kind});
  }
  // For a meter, point or bus that is no longer there.
  void clear_all_of(Instant time, const std::string& subject);

  // Something that happened once.
  void note(Instant time, Severity severity, const std::string& kind, const std::string& subject,
            const std::string& detail);

  // Runs of hours, each known by its start; the last may be open. An open event of that kind and
  // subject that is not among them is cleared at `now`.
  void report_runs(Instant now, const std::string& kind, const std::string& subject,
                   const std::vector<metering::Event>& runs);
  std::optional<Instant> open_since(const std::string& kind, const std::string& subject) const;

 private:
  store::Events& events_;
  std::set<std::pair<std::string, std::string>> open_;  // subject, kind
};

}  // namespace metergate::service
