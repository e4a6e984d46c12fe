#include <algorithm>
#include <array>
#include <ctime>

#include "gateway/base/files.hpp"
#include "gateway/commands/checkup.hpp"

namespace metergate::commands::checkup {
namespace {

Check check_daemon(const config::Site& site, const Survey& facts) {
  if (facts.running) return {"daemon", site.gateway.id, Verdict::kOk, "it is running"};
  return {"daemon",
          site.gateway.id,
          Verdict::kWarning,
          "it is stopped, so nothing is read or uploaded",
          "It has not been started, or it has failed.",
          "Start metergated; if it stops again, read its log."};
}

Check check_own_clock(const config::Site& site, const Survey& facts) {
  constexpr Instant kClockEnds =
      sizeof(std::time_t) > 4 ? Instant(kEndOfTime) : Instant(std::chrono::seconds(INT32_MAX));
  if (facts.clock_doubt.empty() && kClockEnds - facts.now < std::chrono::days(2 * 365)) {
    return {"clock",
            site.gateway.id,
            Verdict::kWarning,
            "this system cannot tell a time after " + site.gateway.zone.format(kClockEnds),
            "It counts seconds in 32 bits. From then on no hour is published.",
            "Move the gateway and its state folder to a system with 64-bit time."};
  }
  if (facts.clock_doubt.empty()) {
    const bool by_ntp = site.gateway.clock == config::ClockTrust::kNtp;
    return {"clock", site.gateway.id, Verdict::kOk,
            site.gateway.zone.format(facts.now) + (by_ntp ? ", synchronised" : ", taken on trust")};
  }
  return {"clock",
          site.gateway.id,
          Verdict::kFault,
          facts.clock_doubt,
          "No time server is in reach, or the board's clock has lost its time. No hour is "
          "published meanwhile.",
          "Compare `date` with a watch, and restore the time service."};
}

Check check_calendar(const config::Site& site, const Survey& facts) {
  const int year = int(site.gateway.zone.month(facts.now).year());
  // A month's notice of the new year.
  for (const int wanted : {year, int(site.gateway.zone.month(facts.now + 24h * 31).year())}) {
    if (facts.tables.calendar.knows(wanted)) continue;
    return {"calendar",
            std::to_string(wanted),
            wanted == year ? Verdict::kFault : Verdict::kWarning,
            "there is no production calendar, so moved days off count as working days",
            "The year's calendar came out after this release.",
            "Run `metergate calendar import FILE` with the year in the xmlcalendar format."};
  }
  if (!facts.tables.peak_hours.knows(year)) {
    return {"calendar",
            std::to_string(year),
            Verdict::kWarning,
            "there are no planned peak hours, so an earlier year's are used",
            "The year's peak hours came out after this release.",
            "Add a [[peak_hours]] table to a file in tables_dir."};
  }
  return {"calendar", std::to_string(year), Verdict::kOk, "working days and peak hours are known"};
}

Check check_disk(const config::Site& site, const Survey& facts) {
  const std::uint64_t free_mib = facts.free_bytes.value_or(0) / kMiB;
  const std::string finding =
      fmt::format("{} MiB free; the store holds {} of {} MiB", free_mib, facts.store_bytes >> 20,
                  site.gateway.store_limit_bytes >> 20);
  if (!facts.free_bytes) {
    return {"disk",
            "state_dir",
            Verdict::kFault,
            "its free space cannot be read",
            "The folder was removed, or the medium has failed.",
            "Check state_dir and the kernel's log."};
  }
  if (free_mib < 100) {
    return {"disk",
            "state_dir",
            free_mib < 16 ? Verdict::kFault : Verdict::kWarning,
            finding,
            "Logs, exports or copies of the store fill the partition.",
            "Move them off the gateway. Never delete the store's own files."};
  }
  if (facts.store_bytes > site.gateway.store_limit_bytes / 10 * 9) {
    return {"disk",
            "state_dir",
            Verdict::kWarning,
            finding,
            "The store is near its limit, at which old data is pruned.",
            "Raise store_limit_mb, or take a backup to keep the old data."};
  }
  return {"disk", "state_dir", Verdict::kOk, finding};
}

Check check_broker(const wire::Broker& broker, const Survey& facts) {
  uplink::Status link = facts.link;
  const std::string named = "broker " + broker.url + ": ";
  if (link.last_error.starts_with(named)) link.last_error.erase(0, named.size());
  if (!link.connected) {
    return {"broker",
            broker.url,
            Verdict::kFault,
            link.last_error.empty() ? "not connected yet" : link.last_error,
            "The network or the broker is down, its address is wrong, or a certificate is refused.",
            "Check the modem and the route, then broker and the certificates in [uplink]. No data "
            "is lost meanwhile."};
  }
  if (!link.last_error.empty()) {
    return {
        "broker",
        broker.url,
        Verdict::kFault,
        link.last_error,
        "The broker is in reach, but the receiver behind it is down or may not hear this gateway.",
        "Ask the centre to check metergate-receiver and the broker's access rules."};
  }
  return {"broker", broker.url, Verdict::kOk,
          facts.running ? "connected" : "its port answers; only the daemon logs in"};
}

Check check_backlog(const Survey& facts) {
  const store::Backlog& backlog = facts.backlog;
  if (backlog.set_aside > 0) {
    return {"backlog",
            "uplink",
            Verdict::kWarning,
            fmt::format("{} records are set aside", backlog.set_aside),
            "The centre refused them.",
            "Read why in `metergate events --kind upload-refused`, mend it, then run `metergate "
            "resend`."};
  }
  const std::string finding =
      fmt::format("{} records wait, with {} hours", backlog.records, backlog.hours);
  const bool draining = facts.running && facts.link.connected && facts.link.last_error.empty();
  if (backlog.records == 0 || draining) return {"backlog", "uplink", Verdict::kOk, finding};
  return {"backlog",
          "uplink",
          Verdict::kWarning,
          finding,
          "Nothing is reaching the centre.",
          "Mend what the daemon and broker checks show; the backlog then drains by itself."};
}

Check check_certificate(const config::Site& site, const CertificateFile& certificate, Instant now) {
  const char* renew = "Put a new certificate and key in place, then restart metergated.";
  if (!certificate.expires) {
    return {"certificate",
            certificate.of,
            Verdict::kFault,
            certificate.file + " cannot be read",
            "The file is not a PEM certificate, or this user may not read it.",
            "Check cert_file and its permissions."};
  }
  const std::string day = format_date(site.gateway.zone.date(*certificate.expires));
  if (*certificate.expires <= now) {
    return {"certificate",
            certificate.of,
            Verdict::kFault,
            "it expired on " + day,
            "It was not renewed, or the gateway's clock is ahead.",
            renew};
  }
  if (*certificate.expires - now <= site.gateway.expiry_warning) {
    return {"certificate",
            certificate.of,
            Verdict::kWarning,
            "it expires on " + day,
            "Its term is nearly over.",
            renew};
  }
  return {"certificate", certificate.of, Verdict::kOk, "valid until " + day};
}

// The checks look at these afresh; the event may be older than the mend.
constexpr std::array<std::string_view, 12> kCheckedAfresh{"bus-down",
                                                          "meter-offline",
                                                          "serial-mismatch",
                                                          "ratio-mismatch",
                                                          "meter-clock-drift",
                                                          "clock-untrusted",
                                                          "lost-phase",
                                                          "current-without-voltage",
                                                          "voltage-out-of-range",
                                                          "open-ct",
                                                          "reversed-ct",
                                                          "upload-refused"};

// An event's detail says what was seen and, after a semicolon, what to do.
Check check_event(const metering::Event& event, const TimeZone& zone) {
  const auto split = event.detail.rfind("; ");
  const bool has_step = split != std::string::npos;
  return {"event",
          event.subject,
          event.severity == metering::Severity::kFault ? Verdict::kFault : Verdict::kWarning,
          fmt::format("{} since {}", event.kind, zone.format(event.time)),
          event.detail.substr(0, split),
          has_step ? event.detail.substr(split + 2) : "See `metergate events --open`."};
}

}  // namespace

Checks check_gateway(const config::Site& site, const Survey& facts) {
  Checks checks{check_daemon(site, facts), check_own_clock(site, facts),
                check_calendar(site, facts), check_disk(site, facts)};
  if (site.uplink) {
    checks.push_back(check_broker(*site.uplink, facts));
    checks.push_back(check_backlog(facts));
  } else {
    checks.push_back(
        {"broker", "uplink", Verdict::kSkipped, "none is configured; everything is kept here"});
  }
  for (const CertificateFile& certificate : facts.certificates)
    checks.push_back(check_certificate(site, certificate, facts.now));
  for (const metering::Event& event : facts.open_events) {
    if (event.severity == metering::Severity::kInfo ||
        std::ranges::count(kCheckedAfresh, event.kind) > 0)
      continue;
    checks.push_back(check_event(event, site.gateway.zone));
  }
  return checks;
}

}  // namespace metergate::commands::checkup
