#include "gateway/service/polls.hpp"

#include "gateway/service/review.hpp"

namespace metergate::service {
namespace {

using metering::Source;
using metering::Verdict;
using store::RegisterRow;

// A meter that is broken for months must not fill the disk; its polls at boundaries are still kept.
constexpr int kMostRejectedKept = 10;
constexpr auto kScheduleSlack = 30s;

Following& following_of(Ledger& ledger, MeterState& meter) {
  if (meter.following) return *meter.following;
  const store::Readings readings = ledger.store.readings(meter.id);
  Following following{.serial = readings.meter().serial};
  for (const Channel channel : kChannels) {
    std::optional<metering::Count> baseline;
    const auto row = readings.last_usable(channel, Source::kPoll, kEndOfTime);
    if (row && row->time >= readings.meter().swapped.first_after) {
      baseline = {row->time, *row->shown[channel] + row->offsets[channel]};
      if (!following.previous || following.previous->time < row->time) following.previous = row;
    }
    following.trackers[channel] = metering::RegisterTracker(meter.settings->limits, baseline);
  }
  if (following.previous) following.serial_seen = following.previous->time;
  return meter.following.emplace(following);
}

void keep_poll(Ledger& ledger, const MeterState& meter, const RegisterRow& row) {
  store::Readings readings = ledger.store.readings(meter.id);
  const store::MeterRow before = readings.meter();
  readings.put(row);
  ledger.touch(meter, row.time);
  touch_new_channels(ledger, meter, before, readings.meter());
  if (ledger.store.fact<Instant>(kLatestPollFact) < row.time) {
    ledger.store.set_fact(kLatestPollFact, row.time);
  }
}

void take_serial(Ledger& ledger, MeterState& meter, Instant time, const std::string& serial) {
  Following& following = *meter.following;
  const Instant last_seen = std::exchange(following.serial_seen, time);
  const auto old = std::exchange(following.serial, serial);
  if (old == serial) return;
  if (!old) return ledger.store.meters.set_serial(meter.id, serial, {});

  keep_last_poll(ledger, meter);
  following.previous.reset();
  store::Readings readings = ledger.store.readings(meter.id);
  const metering::Break swap{std::min(last_seen, time - 1s), time};
  for (const Channel channel : kChannels) {
    readings.add_break(Source::kPoll, channel, swap);
    following.trackers[channel] = metering::RegisterTracker(meter.settings->limits);
  }
  ledger.store.meters.set_serial(meter.id, serial, swap);
  ledger.touch(meter, swap.last_before);
  ledger.alerts.note(time, Severity::kWarning, "meter-replaced", meter.name(),
                     fmt::format("the serial number changed from {} to {}, so counting starts from "
                                 "a new baseline. Enter the closing and opening readings with "
                                 "`metergate replacement add`",
                                 *old, serial));
}

// The readings that were in quarantine turn out to be the new register's.
void restart_register(Ledger& ledger, MeterState& meter, Channel channel, metering::Break gap,
                      const RegisterRow& row) {
  keep_last_poll(ledger, meter);
  store::Readings readings = ledger.store.readings(meter.id);
  for (RegisterRow& old : readings.register_rows(gap.first_after, row.time)) {
    if (old.source != Source::kPoll || old.verdicts[channel] == Verdict::kMisdated) continue;
    old.verdicts[channel] = Verdict::kTrusted;
    readings.put(old);
  }
  readings.add_break(Source::kPoll, channel, gap);
  ledger.touch(meter, gap.last_before);
  ledger.alerts.note(
      row.time, Severity::kWarning, "register-restarted", meter.name(),
      fmt::format("the {} register has kept counting from its new value, now {}. "
                  "That is the new baseline; no difference is taken across the change",
                  kChannelNames(channel), format_shown_kwh(*row.shown[channel])));
}

void report_verdicts(Ledger& ledger, const MeterState& meter, const RegisterRow& row) {
  struct Condition {
    Verdict verdict;
    const char* kind;
    Severity severity;
    const char* words;
  };
  static constexpr std::array kConditions{
      Condition{Verdict::kDropped, "register-drop", Severity::kFault,
                "far below the last trusted {}. The reading is rejected and the baseline kept"},
      Condition{Verdict::kJumped, "register-jump", Severity::kFault,
                "further above the last trusted {} than the meter could pass in the time. The "
                "reading is rejected and the baseline kept"},
      Condition{
          Verdict::kHeld, "register-step-back", Severity::kInfo,
          "a little below {}, as after a restart. Counting resumes when it passes that value"},
  };
  for (const Condition& condition : kConditions) {
    const auto* channel = std::ranges::find(kChannels, condition.verdict,
                                            [&](Channel one) { return row.verdicts[one]; });
    if (channel == kChannels.end()) {
      ledger.alerts.clear(row.time, condition.kind, meter.name());
      continue;
    }
    const MicroWh baseline = meter.following->trackers[*channel].baseline()->value;
    ledger.alerts.raise(
        row.time, condition.severity, condition.kind, meter.name(),
        fmt::format("the {} register shows {}, {}", kChannelNames(*channel),
                    format_shown_kwh(*row.shown[*channel]),
                    fmt::format(fmt::runtime(condition.words), format_shown_kwh(baseline))));
  }
  if (row.shown[Channel::kActiveImport]) {
    ledger.alerts.clear(row.time, "register-unreadable", meter.name());
  } else {
    ledger.alerts.raise(row.time, Severity::kFault, "register-unreadable", meter.name(),
                        "the meter answers, but gives no value for active import; check the model");
  }
}

bool same_state(const RegisterRow& a, const RegisterRow& b) {
  return a.verdicts == b.verdicts && std::ranges::all_of(kChannels, [&](Channel channel) {
           return a.shown[channel].has_value() == b.shown[channel].has_value();
         });
}

void keep_if_needed(Ledger& ledger, MeterState& meter, RegisterRow row) {
  Following& following = *meter.following;
  const auto& previous = following.previous;
  // After the clock was set back, the register is followed but nothing is dated a second time.
  if (previous && row.time <= previous->time) return;

  const bool rejected = !std::ranges::all_of(row.verdicts.values, metering::is_usable);
  following.rejected_in_a_row = rejected ? following.rejected_in_a_row + 1 : 0;
  row.on_schedule = previous && same_state(*previous, row) &&
                    row.time - previous->time <= meter.settings->line->poll + kScheduleSlack;
  const bool around_boundary = previous && hour_from(previous->time + 1s) < row.time;
  const bool on_boundary = row.time == hour_of(row.time);
  if (!row.on_schedule || around_boundary) keep_last_poll(ledger, meter);
  following.previous = row;
  following.previous_kept = false;
  if (!row.on_schedule || around_boundary || on_boundary ||
      (rejected && following.rejected_in_a_row <= kMostRejectedKept)) {
    keep_last_poll(ledger, meter);
  }
}

}  // namespace

PerChannel<Verdict> take_dated_poll(Ledger& ledger, MeterState& meter, Instant time,
                                    const std::optional<std::string>& serial,
                                    const Energies& shown) {
  Following& following = following_of(ledger, meter);
  if (serial) take_serial(ledger, meter, time, *serial);
  RegisterRow row{time, Source::kPoll, shown};
  for (const Channel channel : kChannels) {
    if (!shown[channel]) continue;
    const auto judgement = following.trackers[channel].judge(time, *shown[channel]);
    row.verdicts[channel] = judgement.verdict;
    row.offsets[channel] = judgement.offset;
    if (judgement.restart) restart_register(ledger, meter, channel, *judgement.restart, row);
    if (judgement.wrapped) {
      ledger.alerts.note(time, Severity::kInfo, "register-wrapped", meter.name(),
                         fmt::format("the {} register passed its highest value and counts on",
                                     kChannelNames(channel)));
    }
  }
  report_verdicts(ledger, meter, row);
  keep_if_needed(ledger, meter, row);
  return row.verdicts;
}

PerChannel<Verdict> preview_poll(Ledger& ledger, MeterState& meter, const acquisition::Poll& poll) {
  const Following& following = following_of(ledger, meter);
  PerChannel<Verdict> verdicts;
  if (poll.serial != following.serial) return verdicts;
  for (const Channel channel : kChannels) {
    metering::RegisterTracker tracker = following.trackers[channel];
    if (!poll.energy[channel] || !tracker.baseline()) continue;
    const Instant much_later = tracker.baseline()->time + std::chrono::years(1);
    verdicts[channel] = tracker.judge(much_later, *poll.energy[channel]).verdict;
  }
  return verdicts;
}

void keep_last_poll(Ledger& ledger, MeterState& meter) {
  if (!meter.following || !meter.following->previous || meter.following->previous_kept) return;
  keep_poll(ledger, meter, *meter.following->previous);
  meter.following->previous_kept = true;
}

void disown_polls_after(Ledger& ledger, MeterState& meter, Instant time) {
  keep_last_poll(ledger, meter);
  store::Readings readings = ledger.store.readings(meter.id);
  for (RegisterRow& row : readings.register_rows(time, kEndOfTime)) {
    if (row.source != Source::kPoll) continue;
    row.verdicts.values.fill(Verdict::kMisdated);
    readings.put(row);
  }
  readings.add_clock_change(time);
  // The trackers go on from the true register, so its real advance is not taken for a jump.
  Following& following = following_of(ledger, meter);
  following.previous.reset();
  ledger.touch(meter, time);
}

}  // namespace metergate::service
