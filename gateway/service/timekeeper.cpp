#include "gateway/service/timekeeper.hpp"

#include "gateway/service/observations.hpp"
#include "gateway/service/polls.hpp"
#include "gateway/service/publishing.hpp"

namespace metergate::service {
namespace {

constexpr const char* kSynchronisedBootFact = "synchronised_boot";
constexpr Instant kEarliestCredible{std::chrono::sys_days(std::chrono::year(2020) / 1 / 1)};
constexpr auto kLeastStep = 3s;
// A clock set back by less than this only skips a few polls.
constexpr auto kMostBehind = 5min;
// Up to this it is simpler to wait until the clock has passed the latest reading.
constexpr auto kLongestWait = 1h;

std::chrono::seconds lead_of_readings(store::Store& store, Instant now) {
  return store.fact<Instant>(kLatestPollFact).value_or(kFirstHour) - now;
}

}  // namespace

Now Timekeeper::look(const config::Site& site, store::Store& store) {
  Now now{.stamp = {std::chrono::floor<std::chrono::milliseconds>(clock_.now()), clock_.wall()}};
  now.time = now.stamp.instant();
  const bool by_ntp = site.gateway.clock == config::ClockTrust::kNtp;
  synchronised_ = by_ntp && clock_.synchronised();
  doubt_.clear();
  // Once synchronised, the clock stays good enough through an outage of the time server.
  if (by_ntp && !synchronised_ && store.fact<std::string>(kSynchronisedBootFact) != boot_) {
    doubt_ =
        "the kernel does not call the clock synchronised; check the time service, or set "
        "clock = \"system\" if the clock is kept right in another way";
  } else if (now.time < kEarliestCredible || now.time >= kEndOfTime) {
    doubt_ = fmt::format("the clock shows {}; set it", site.gateway.zone.format(now.time));
  } else if (const auto lead = lead_of_readings(store, now.time); lead > kMostBehind) {
    doubt_ = fmt::format(
        "the clock is behind the latest reading, of {}; set it, or if it is right "
        "now run `metergate clock accept`",
        site.gateway.zone.format(now.time + lead));
  }
  now.trusted = doubt_.empty();
  return now;
}

void Timekeeper::report(Ledger& ledger) {
  const std::string& gateway = ledger.site->gateway.id;
  if (reported_) {
    const acquisition::Stamp& then = reported_->stamp;
    const auto expected = then.wall + (ledger.now.stamp.uptime - then.uptime);
    const auto step = std::chrono::round<std::chrono::seconds>(ledger.now.stamp.wall - expected);
    if (std::chrono::abs(step) >= kLeastStep && reported_->trusted) {
      ledger.alerts.note(ledger.now.time, Severity::kWarning, "clock-stepped", gateway,
                         fmt::format("the gateway's clock stepped by {:+} s", step.count()));
      if (!synchronised_) ledger.store.set_fact(kSynchronisedBootFact, "");
      for (auto& [name, meter] : ledger.meters) {
        if (!meter.settings->line) continue;
        for (const Instant time : {reported_->time, std::max(reported_->time, ledger.now.time)}) {
          ledger.store.readings(meter.id).add_clock_change(time);
        }
        ledger.touch(meter, reported_->time);
      }
    }
  }
  if (synchronised_ && ledger.store.fact<std::string>(kSynchronisedBootFact) != boot_) {
    ledger.store.set_fact(kSynchronisedBootFact, boot_);
  }
  if (synchronised_ && lead_of_readings(ledger.store, ledger.now.time) > kLongestWait) {
    accept_clock(ledger);
  }
  ledger.now = look(*ledger.site, ledger.store);

  if (!ledger.now.trusted) {
    ledger.alerts.raise(ledger.now.time, Severity::kFault, "clock-untrusted", gateway,
                        doubt_ + ". Polls are kept, and dated once the clock is trusted");
  } else if (!reported_ || !reported_->trusted) {
    ledger.alerts.clear(ledger.now.time, "clock-untrusted", gateway);
    date_waiting_polls(ledger, boot_);
  }
  reported_ = ledger.now;
}

void accept_clock(Ledger& ledger) {
  const Instant now = ledger.now.time;
  const auto lead = lead_of_readings(ledger.store, now);
  if (lead <= kMostBehind) return;
  const std::string cause = "the clock had been ahead";
  for (auto& [name, meter] : ledger.meters) {
    if (!meter.settings->line) continue;
    disown_polls_after(ledger, meter, now);
    ledger.store.meters.forget_tried(meter.id, {hour_of(now), kEndOfTime});
  }
  for (auto& [name, point] : ledger.points) {
    retract(ledger, point, {hour_of(now), kEndOfTime}, cause);
    ledger.touch(point, now, cause);
  }
  ledger.store.set_fact(kLatestPollFact, now);
  ledger.alerts.note(now, Severity::kFault, "clock-was-ahead", ledger.site->gateway.id,
                     fmt::format("readings up to {} s after the present time are set aside. Hours "
                                 "measured while the clock was ahead may be shifted by as much",
                                 lead.count()));
}

}  // namespace metergate::service
