#include "gateway/service/alerts.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

namespace metergate::service {
namespace {

void log_event(const metering::Event& event) {
  const auto level = event.severity == Severity::kInfo ? spdlog::level::info : spdlog::level::warn;
  spdlog::log(level, "{} {}: {}", event.kind, event.subject, event.detail);
}

}  // namespace

void Alerts::reread() {
  open_.clear();
  for (const auto& event : events_.list({.only_open = true}))
    open_.emplace(event.subject, event.kind);
}

void Alerts::raise(Instant time, Severity severity, const std::string& kind,
                   const std::string& subject, const std::string& detail) {
  if (!open_.emplace(subject, kind).second) return;
  const metering::Event event{0, time, kind, subject, severity, detail};
  if (events_.open(event)) log_event(event);
}

void Alerts::clear(Instant time, const std::string& kind, const std::string& subject) {
  if (open_.erase({subject, kind}) == 0) return;
  if (events_.clear(kind, subject, time)) spdlog::info("{} {}: cleared", kind, subject);
}

void Alerts::clear_all_of(Instant time, const std::string& subject) {
  for (const auto& event : events_.list({.subject = subject, .only_open = true})) {
    clear(time, event.kind, subject);
  }
}

void Alerts::note(Instant time, Severity severity, const std::string& kind,
                  const std::string& subject, const std::string& detail) {
  const metering::Event event{0, time, kind, subject, severity, detail, time};
  if (events_.record(event)) log_event(event);
}

std::optional<Instant> Alerts::open_since(const std::string& kind,
                                          const std::string& subject) const {
  if (!is_open(kind, subject)) return std::nullopt;
  const auto open = events_.list({.subject = subject, .kind = kind, .only_open = true});
  return open.empty() ? std::nullopt : std::optional(open.front().time);
}

void Alerts::report_runs(Instant now, const std::string& kind, const std::string& subject,
                         const std::vector<metering::Event>& runs) {
  const auto since = open_since(kind, subject);
  if (since && std::ranges::count(runs, *since, &metering::Event::time) == 0) {
    clear(now, kind, subject);
  }
  for (const metering::Event& run : runs) {
    if (events_.record(run)) log_event(run);
  }
  if (runs.empty()) return;
  if (events_.is_open(kind, subject)) {
    open_.emplace(subject, kind);
  } else {
    open_.erase({subject, kind});
  }
}

}  // namespace metergate::service
