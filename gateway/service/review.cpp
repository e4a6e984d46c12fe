#include "gateway/service/review.hpp"

#include <algorithm>

namespace metergate::service {
namespace {

using metering::Source;
using metering::Verdict;
using store::RegisterRow;

constexpr std::size_t kMostEventsOfAReview = 20;

// One source's rows, judged channel by channel.
class Review {
 public:
  Review(Ledger& ledger, const MeterState& meter, Source source, std::vector<RegisterRow> rows)
      : ledger_(ledger),
        meter_(meter),
        source_(source),
        readings_(ledger.store.readings(meter.id)),
        rows_(std::move(rows)),
        judged_(rows_) {}

  // Rows before `first_open` keep their verdicts, and give the baseline.
  std::size_t run(Instant first_open, const std::string& cause) {
    if (rows_.empty()) return 0;
    const auto old_breaks = readings_.breaks();
    for (const Channel channel : kChannels) {
      readings_.remove_breaks(source_, channel, first_open - 1s, rows_.back().time);
      judge(channel, first_open);
    }
    std::optional<Instant> changed;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (judged_[i] == rows_[i]) continue;
      readings_.put(judged_[i]);
      if (!changed) changed = rows_[i].time;
    }
    // A reading that is no longer used widens the span that reaches back to the one before it.
    if (changed || readings_.breaks() != old_breaks) {
      ledger_.touch(meter_, source_ == Source::kFile ? kFirstHour : rows_.front().time, cause);
    }
    return rejected_;
  }

 private:
  void judge(Channel channel, Instant first_open) {
    std::vector<metering::Entered> series;
    std::vector<RegisterRow*> owners;
    for (std::size_t i = 0; i < judged_.size(); ++i) {
      RegisterRow& row = judged_[i];
      if (!row.shown[channel] || (row.time < first_open && !row.is_usable(channel))) continue;
      if (is_overridden(i, channel)) {
        row.verdicts[channel] = Verdict::kReplaced;
        continue;
      }
      if (const auto poll = poll_before(row.time, channel);
          poll && (series.empty() || series.back().time < poll->time)) {
        series.push_back(*poll);
        owners.push_back(nullptr);
      }
      series.push_back({row.time, *row.shown[channel]});
      if (row.time < first_open) series.back().vouched_offset = row.offsets[channel];
      if (row.source == Source::kOverride) series.back().vouched_offset = 0;
      owners.push_back(&row);
    }
    const metering::MeasuringComplex complex = ledger_.complex_of(readings_);
    for (std::size_t i = 1; i < series.size(); ++i) {
      series[i].new_meter =
          !complex.same_register(channel, series[i - 1].time, series[i].time - 1s) ||
          !complex.same_register(channel, series[i - 1].time - 1s, series[i - 1].time);
    }
    const config::Meter& settings = *meter_.settings;
    const auto judgements = metering::review_entered(
        series, source_ == Source::kFile ? settings.file_limits : settings.limits);
    for (std::size_t i = 0; i < series.size(); ++i) {
      if (owners[i] != nullptr && owners[i]->time >= first_open) {
        apply(*owners[i], channel, judgements[i]);
      }
    }
  }

  bool is_overridden(std::size_t index, Channel channel) const {
    for (std::size_t i = index + 1; i < rows_.size() && rows_[i].time == rows_[index].time; ++i) {
      if (rows_[i].source == Source::kOverride && rows_[i].shown[channel]) return true;
    }
    return false;
  }

  // A poll shortly before an entered reading is a better baseline than an older entry.
  std::optional<metering::Entered> poll_before(Instant time, Channel channel) const {
    std::optional<metering::Entered> found;
    if (source_ != Source::kFile || !meter_.settings->line) return found;
    for (const RegisterRow& row : readings_.register_rows(time - 2h, time - 10min)) {
      if (row.source != Source::kPoll || !row.is_usable(channel)) continue;
      found = {row.time, *row.shown[channel], row.offsets[channel]};
    }
    return found;
  }

  void apply(RegisterRow& row, Channel channel, const metering::Judgement& judgement) {
    row.verdicts[channel] = judgement.verdict;
    row.offsets[channel] = judgement.offset;
    const auto note = [&](Severity severity, const char* kind, std::string_view what) {
      if (++events_ > kMostEventsOfAReview) return;
      ledger_.alerts.note(row.time, severity, kind, meter_.name(),
                          fmt::format("the {} reading {} ({}) {}", kChannelNames(channel),
                                      format_shown_kwh(*row.shown[channel]),
                                      metering::kSourceNames(row.source), what));
    };
    if (judgement.restart) {
      readings_.add_break(source_, channel, *judgement.restart);
      note(Severity::kWarning, "register-restarted",
           "begins a new count, and no difference is taken across it. If the meter was replaced, "
           "enter that with `metergate replacement add`");
    }
    if (metering::is_usable(judgement.verdict)) return;
    ++rejected_;
    const bool dropped = judgement.verdict == Verdict::kDropped;
    note(Severity::kWarning, dropped ? "register-drop" : "register-jump",
         dropped ? "is below the one before it. It is kept but not used"
                 : "is implausibly far above the one before it. It is kept but not used");
  }

  Ledger& ledger_;
  const MeterState& meter_;
  Source source_;
  store::Readings readings_;
  std::vector<RegisterRow> rows_;
  std::vector<RegisterRow> judged_;
  std::size_t rejected_ = 0;
  std::size_t events_ = 0;
};

}  // namespace

std::size_t review_entered_registers(Ledger& ledger, const MeterState& meter,
                                     const std::string& cause) {
  return Review(ledger, meter, Source::kFile, ledger.store.readings(meter.id).entered_rows())
      .run(kFirstHour, cause);
}

void review_stored_registers(Ledger& ledger, const MeterState& meter, Instant from, Instant to) {
  constexpr auto kReopened = 3h;
  constexpr auto kNeighbourhood = 50h;
  auto rows =
      ledger.store.readings(meter.id).register_rows(from - kNeighbourhood, to + kNeighbourhood);
  std::erase_if(rows, [](const RegisterRow& row) { return row.source != Source::kStoredProfile; });
  Review(ledger, meter, Source::kStoredProfile, std::move(rows)).run(from - kReopened, {});
}

void touch_new_channels(Ledger& ledger, const MeterState& meter, const store::MeterRow& before,
                        const store::MeterRow& after) {
  for (const Channel channel : kChannels) {
    if (after.has_data(channel) && !before.has_data(channel))
      return ledger.touch(meter, kFirstHour);
  }
}

bool keep_interval(Ledger& ledger, const MeterState& meter, store::Readings& readings,
                   const metering::Interval& interval, Source source) {
  const config::Meter& settings = *meter.settings;
  metering::RegisterLimits limits =
      source == Source::kStoredProfile ? settings.limits : settings.file_limits;
  if (interval.primary) {
    const Ratio ratio = settings.applied.ratio();
    limits.most_power = mul_div(limits.most_power, ratio.numerator(), ratio.denominator());
  }
  store::IntervalRow row{interval, source};
  const MicroWh most = limits.most_in(interval.length);
  bool sound = true;
  for (const Channel channel : kChannels) {
    const auto& energy = interval.energy[channel];
    if (!energy || *energy <= most) continue;
    row.rejected[channel] = true;
    sound = false;
    ledger.alerts.note(
        interval.start, Severity::kWarning, "interval-rejected", meter.name(),
        fmt::format("{} of {} in {} minutes is impossible for this meter. It is kept but not used",
                    kChannelNames(channel), format_shown_kwh(*energy), interval.length.count()));
  }
  readings.put(row);
  return sound;
}

}  // namespace metergate::service
