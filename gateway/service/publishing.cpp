#include "gateway/service/publishing.hpp"

#include <set>

#include "gateway/service/derivation.hpp"
#include "gateway/service/gaps.hpp"
#include "gateway/service/hour_checks.hpp"

namespace metergate::service {
namespace {

using metering::HourRevision;
using metering::HourValue;
using metering::Quality;

// A catch-up that has shown no progress for this long has had its try.
constexpr auto kCatchUpPatience = 3h;

Hour filled_from_files(const Ledger& ledger, const MeterState& meter) {
  return hour_of(ledger.store.meters.get(meter.id).files_end);
}

// The hour before which the meter can be expected to say no more.
Hour heard_out(Ledger& ledger, const MeterState& meter) {
  if (!meter.settings->line) return kEndOfTime;
  const Hour after_grace = hour_of(ledger.now.time - ledger.site->gateway.grace);
  if (!meter.settings->reads_profile()) return after_grace;
  if (!ledger.polling) {
    const auto tried = ledger.store.meters.tried(meter.id);
    const Hour read = tried.empty() ? kFirstHour : tried.front().to;
    return std::min(after_grace, std::max(read, filled_from_files(ledger, meter)));
  }
  const bool given_up = meter.catch_up.no_profile || meter.online == false ||
                        ledger.now.stamp.uptime - meter.catch_up.progressed > kCatchUpPatience;
  return given_up ? after_grace : std::min(after_grace, meter.catch_up.until.value_or(kFirstHour));
}

Horizon horizon_of(Ledger& ledger, const PointState& point) {
  const config::Point& settings = *point.settings;
  const MeterState& meter = ledger.meter(settings.meter);
  Hour ended = hour_of(ledger.now.time);
  if (!ledger.now.trusted) {
    // Without a clock, only a file or an earlier run can show that an hour has ended.
    ended = std::max(std::min(ended, filled_from_files(ledger, meter)),
                     ledger.store.hours.extent(point.id).to);
  }
  ended = std::min(ended, settings.terms.published.to);
  Hour fillable = std::min(ended, heard_out(ledger, meter));
  if (settings.control_meter) {
    fillable = std::min(fillable, heard_out(ledger, ledger.meter(*settings.control_meter)));
  }
  return {ended, fillable};
}

// Writes one point's changes, and queues them in the same transaction.
class Publisher {
 public:
  Publisher(Ledger& ledger, store::PointId point, std::string cause)
      : ledger_(ledger), point_(point), cause_(std::move(cause)) {}

  // Offer each channel's hours in time order.
  void offer(Channel channel, const HourValue& value, const HourRevision* stored) {
    if (stored != nullptr && stored->value == value) return;
    if (stored != nullptr && stored->value.energy == value.energy &&
        stored->value.quality == value.quality && stored->value.method == value.method) {
      ledger_.store.hours.update_notes(point_, {channel, stored->revision, value});
      extend_runs(renoted_, value.start);
      return;
    }
    if (!change_) change_ = ledger_.store.hours.add_change(ledger_.now.time, cause_);
    ledger_.store.hours.add(point_, {channel, stored != nullptr ? stored->revision + 1 : 1, value},
                            *change_);
    extend_runs(revised_, value.start);
    ++revisions_;
  }

  // `published_until`: days that end later are not complete yet.
  std::size_t queue(Hour published_until) {
    store::Queue& queue = ledger_.store.queue;
    std::set<Date> days;
    for (const HourRange& hours : joined(std::move(revised_))) {
      queue.add_hours(point_, hours, change_);
      for (Date day = ledger_.zone().date(hours.from); day <= ledger_.zone().date(hours.to - 1h);
           ++day) {
        days.insert(day);
      }
    }
    for (const HourRange& hours : joined(std::move(renoted_))) queue.add_hours(point_, hours);
    for (const Date day : days) {
      const HourRange hours = ledger_.zone().hours_of(day);
      if (hours.to <= published_until) queue.add_day_total(point_, day, hours);
    }
    return revisions_;
  }

 private:
  static std::vector<HourRange> joined(std::vector<HourRange> ranges) {
    std::ranges::sort(ranges, {}, &HourRange::from);
    std::vector<HourRange> result;
    for (const HourRange& range : ranges) {
      if (result.empty() || result.back().to < range.from) result.push_back(range);
      result.back().to = std::max(result.back().to, range.to);
    }
    return result;
  }

  Ledger& ledger_;
  store::PointId point_;
  std::string cause_;
  std::optional<std::int64_t> change_;
  std::vector<HourRange> revised_;
  std::vector<HourRange> renoted_;
  std::size_t revisions_ = 0;
};

// Before the meter is heard out, only what is final goes out: a value from polls would be revised
// within minutes by the meter's own profile.
std::optional<HourValue> final_value(Derivation& derivation, Hour hour, bool awaits_profile) {
  const auto value = derivation.profile().measured_at(hour);
  const bool by_polls =
      value && derivation.meter().measured(hour)->source == metering::Source::kPoll;
  return by_polls && awaits_profile ? std::nullopt : value;
}

// Returns the hours that it looked at.
HourRange publish_channel(Ledger& ledger, const PointState& point, Derivation& derivation,
                          const store::PointRow& row, Horizon horizon, Publisher& publisher) {
  const Channel channel = derivation.meter().channel();
  const HourRange published =
      point.settings->terms.published.within({row.pruned_until, kEndOfTime});
  const MeterState& meter = ledger.meter(point.settings->meter);
  const bool awaits_profile = meter.settings->reads_profile() && !meter.catch_up.no_profile;
  const Hour from = derivation.profile().first_affected(std::max(row.fresh_until, published.from));
  const HourRange hours = published.within({from, horizon.ended});

  constexpr auto kChunk = 24h * 31;
  for (Hour start = hours.from; start < hours.to; start += kChunk) {
    const HourRange chunk = hours.within({start, start + kChunk});
    const auto stored = ledger.store.hours.current(point.id, channel, chunk);
    auto next = stored.begin();
    for (Hour hour = chunk.from; hour < chunk.to; hour += 1h) {
      const HourRevision* old =
          next != stored.end() && next->value.start == hour ? &*next++ : nullptr;
      // A stored fill waits for the meter to be heard out, but a wrong measurement does not.
      const bool decide =
          hour < horizon.fillable || (old != nullptr && old->value.quality == Quality::kMeasured);
      const auto value =
          decide ? derivation.profile().at(hour) : final_value(derivation, hour, awaits_profile);
      if (value) publisher.offer(channel, *value, old);
    }
  }
  return hours;
}

}  // namespace

std::size_t publish(Ledger& ledger, PointState& point) {
  const Horizon horizon = horizon_of(ledger, point);
  if (point.derived == horizon) return 0;
  const store::PointRow row = ledger.store.hours.point(point.id);
  std::size_t revisions = 0;
  if (std::max(row.fresh_until, point.settings->terms.published.from) < horizon.ended) {
    Publisher publisher(ledger, point.id, row.stale_cause);
    for (const Channel channel : kChannels) {
      Derivation derivation(ledger, point, channel);
      if (!derivation.exists()) continue;
      const HourRange hours = publish_channel(ledger, point, derivation, row, horizon, publisher);
      check_hours(ledger, point, derivation, hours);
    }
    revisions = publisher.queue(ledger.store.hours.extent(point.id).to);
    ledger.store.hours.mark_fresh(point.id, std::max(row.fresh_until, horizon.fillable));
  }
  point.derived = horizon;
  return revisions;
}

std::size_t publish_meter(Ledger& ledger, std::string_view meter) {
  std::size_t revisions = 0;
  for (auto& [name, point] : ledger.points) {
    if (point.settings->uses(meter)) revisions += publish(ledger, point);
  }
  return revisions;
}

std::size_t publish_all(Ledger& ledger) {
  std::size_t revisions = 0;
  for (auto& [name, point] : ledger.points) revisions += publish(ledger, point);
  return revisions;
}

void retract(Ledger& ledger, const PointState& point, HourRange hours, const std::string& cause) {
  Publisher publisher(ledger, point.id, cause);
  for (const Channel channel : kChannels) {
    for (const HourRevision& old : ledger.store.hours.current(point.id, channel, hours)) {
      publisher.offer(channel, {old.value.start}, &old);
    }
  }
  publisher.queue(kEndOfTime);
}

}  // namespace metergate::service
