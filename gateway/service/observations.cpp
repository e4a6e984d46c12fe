#include "gateway/service/observations.hpp"

#include "gateway/service/latest_poll.hpp"
#include "gateway/service/poll_checks.hpp"
#include "gateway/service/polls.hpp"
#include "gateway/service/review.hpp"

namespace metergate::service {
namespace {

using metering::Source;

constexpr std::chrono::days kLongestUndated{45};
constexpr auto kMostMeterDrift = 60s;

// By the uptime if the wall clock has stepped since: the later setting is the trusted one.
Instant date_of_stamp(const Ledger& ledger, const acquisition::Stamp& stamp) {
  const acquisition::Stamp& now = ledger.now.stamp;
  const auto by_uptime = now.wall - (now.uptime - stamp.uptime);
  const bool stepped = std::chrono::abs(by_uptime - stamp.wall) > 2s;
  return std::chrono::round<std::chrono::seconds>(stepped ? by_uptime : stamp.wall);
}

class Taker {
 public:
  Taker(Ledger& ledger, const std::string& boot) : ledger_(ledger), boot_(boot) {}

  void operator()(const acquisition::BusHealth& health) {
    const Instant time = date_of_stamp(ledger_, health.time);
    if (health.up) return ledger_.alerts.clear(time, "bus-down", health.bus);
    ledger_.alerts.raise(time, Severity::kFault, "bus-down", health.bus, health.diagnosis);
  }

  template <class AboutMeter>
  void operator()(const AboutMeter& observation) {
    // A reload may have removed the meter while this waited in the queue.
    const auto found = ledger_.meters.find(observation.meter);
    if (found != ledger_.meters.end() && found->second.settings->line) {
      take(found->second, observation);
    }
  }

 private:
  void take(MeterState& meter, const acquisition::Poll& poll) {
    LatestPoll latest{poll};
    if (ledger_.now.trusted) {
      latest.time = date_of_stamp(ledger_, poll.time);
      latest.verdicts = take_dated_poll(ledger_, meter, *latest.time, poll.serial, poll.energy);
    } else {
      latest.verdicts = preview_poll(ledger_, meter, poll);
      keep_undated(meter, poll);
    }
    meter.latest = std::move(latest);
    check_poll(ledger_, meter);
    if (meter.latest_saved != hour_of(ledger_.now.time)) save_latest_poll(ledger_, meter);
  }

  // The boundaries are not known yet, so enough polls are kept to interpolate any of them.
  void keep_undated(MeterState& meter, const acquisition::Poll& poll) {
    const auto uptime = poll.time.uptime;
    if (meter.undated_kept &&
        uptime - *meter.undated_kept < ledger_.site->gateway.interpolation / 3) {
      return;
    }
    meter.undated_kept = uptime;
    ledger_.store.meters.drop_undated_before(boot_, uptime - kLongestUndated);
    ledger_.store.meters.add_undated(boot_, {meter.id, uptime, poll.serial, poll.energy});
  }

  void take(MeterState& meter, const acquisition::MeterHealth& health) {
    const Instant time = date_of_stamp(ledger_, health.time);
    meter.online = health.online;
    meter.catch_up.progressed = health.time.uptime;
    if (health.online) return ledger_.alerts.clear(time, "meter-offline", meter.name());
    keep_last_poll(ledger_, meter);
    save_latest_poll(ledger_, meter);
    ledger_.alerts.raise(time, Severity::kFault, "meter-offline", meter.name(), health.diagnosis);
  }

  void take(MeterState& meter, const acquisition::ProfileData& data) {
    meter.catch_up.progressed = ledger_.now.stamp.uptime;
    store::Readings readings = ledger_.store.readings(meter.id);
    const store::MeterRow before = readings.meter();
    const std::string cause = "the meter's stored profile";
    // A new meter's memory holds its earlier life, and its time on the shelf.
    const Instant installed = std::max(before.swapped.last_before, last_swap(meter));
    Instant first = kEndOfTime;
    for (const metering::Interval& interval : data.intervals) {
      const bool on_shelf = interval.start < before.swapped.first_after &&
                            (interval.marks & metering::kMarkNoSupply) != 0;
      if (interval.start < installed || on_shelf) continue;
      keep_interval(ledger_, meter, readings, interval, Source::kStoredProfile);
      first = std::min(first, interval.start);
    }
    for (const metering::RegisterReading& reading : data.readings) {
      if (reading.time <= installed) continue;
      readings.put(store::RegisterRow{.time = reading.time,
                                      .source = Source::kStoredProfile,
                                      .shown = reading.energy,
                                      .marks = reading.marks});
      first = std::min(first, reading.time);
    }
    if (!data.readings.empty()) {
      review_stored_registers(ledger_, meter, data.readings.front().time,
                              data.readings.back().time);
    }
    if (first != kEndOfTime) ledger_.touch(meter, first, cause);
    touch_new_channels(ledger_, meter, before, readings.meter());
    ledger_.store.meters.add_tried(meter.id, data.tried);
  }

  Instant last_swap(const MeterState& meter) const {
    Instant last = kFirstHour;
    for (const auto& change : store::in_force(ledger_.store.documents.replacements(meter.id))) {
      if (change.new_meter && change.at <= ledger_.now.time) last = change.at;
    }
    return last;
  }

  void take(MeterState& meter, const acquisition::CaughtUp& caught_up) {
    meter.catch_up = {caught_up.until, false, ledger_.now.stamp.uptime};
    ledger_.alerts.clear(ledger_.now.time, "no-stored-profile", meter.name());
  }

  void take(MeterState& meter, const acquisition::NoProfile& none) {
    meter.catch_up.no_profile = true;
    ledger_.alerts.raise(ledger_.now.time, Severity::kInfo, "no-stored-profile", meter.name(),
                         none.reason + "; hours come from polls alone");
  }

  void take(MeterState& meter, const acquisition::ClockDrift& measured) {
    const Instant time = date_of_stamp(ledger_, measured.time);
    const auto size = std::chrono::abs(measured.drift);
    if (size < kMostMeterDrift / 2) ledger_.alerts.clear(time, "meter-clock-drift", meter.name());
    if (size <= kMostMeterDrift) return;
    ledger_.alerts.raise(time, Severity::kWarning, "meter-clock-drift", meter.name(),
                         fmt::format("the meter's clock is {} s {}, which shifts its stored "
                                     "profile; set it, or enable correct_clock",
                                     size.count(), measured.drift > 0s ? "ahead" : "behind"));
  }

  void take(MeterState& meter, const acquisition::ClockCorrection& correction) {
    const Instant time = date_of_stamp(ledger_, correction.time);
    if (!correction.refusal.empty()) {
      return ledger_.alerts.note(time, Severity::kWarning, "meter-clock-refused", meter.name(),
                                 correction.refusal);
    }
    ledger_.store.readings(meter.id).add_clock_change(time);
    ledger_.touch(meter, time);
    ledger_.alerts.note(time, Severity::kInfo, "meter-clock-corrected", meter.name(),
                        fmt::format("the meter's clock was off by {:+} s and was moved by {:+} s",
                                    correction.drift.count(), correction.moved.count()));
  }

  Ledger& ledger_;
  const std::string& boot_;
};

}  // namespace

void take_observation(Ledger& ledger, const acquisition::Observation& observation,
                      const std::string& boot) {
  std::visit(Taker(ledger, boot), observation);
}

void date_waiting_polls(Ledger& ledger, const std::string& boot) {
  constexpr int kBatch = 1000;
  std::map<store::MeterId, MeterState*> by_id;
  for (auto& [name, meter] : ledger.meters) {
    if (meter.settings->line) by_id[meter.id] = &meter;
    meter.undated_kept.reset();
  }
  for (auto polls = ledger.store.meters.take_undated(boot, kBatch); !polls.empty();
       polls = ledger.store.meters.take_undated(boot, kBatch)) {
    for (const store::UndatedPoll& poll : polls) {
      const auto meter = by_id.find(poll.meter);
      if (meter == by_id.end()) continue;
      take_dated_poll(ledger, *meter->second, date_of_stamp(ledger, {poll.uptime}), poll.serial,
                      poll.shown);
    }
  }
}

void keep_latest_polls(Ledger& ledger) {
  for (auto& [name, meter] : ledger.meters) {
    keep_last_poll(ledger, meter);
    save_latest_poll(ledger, meter);
  }
}

acquisition::History history_wanted(Ledger& ledger, const MeterState& meter) {
  acquisition::History history{.tried = ledger.store.meters.tried(meter.id)};
  for (const config::Point& point : ledger.site->points) {
    if (!point.uses(meter.name())) continue;
    history.since = std::min(history.since.value_or(kEndOfTime), point.terms.published.from);
  }
  return history;
}

}  // namespace metergate::service
