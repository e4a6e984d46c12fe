#include "gateway/service/importing.hpp"

#include <deque>
#include <set>

#include "gateway/metering/meter_series.hpp"
#include "gateway/service/review.hpp"

namespace metergate::service {
namespace {

using metering::Interval;
using metering::Source;

class Importer {
 public:
  Importer(Ledger& ledger, const MeterState& meter, const Import& import)
      : ledger_(ledger),
        meter_(meter),
        import_(import),
        file_(import.file),
        before_(ledger.store.readings(meter.id)),
        readings_(before_),
        complex_(ledger.complex_of(before_)),
        cause_("the import of " + import.name) {}

  Imported run() {
    import_intervals();
    import_totals();
    import_zones();
    if (conflicts_ > 0 && !import_.replace) {
      throw InputError(
          "{}{}. Nothing was imported; add --replace to put the file in place of the "
          "stored data",
          first_conflict_,
          conflicts_ > 1 ? fmt::format(", and {} more values conflict", conflicts_ - 1) : "");
    }
    if (first_changed_ != kEndOfTime) {
      ledger_.touch(meter_, first_changed_, cause_);
      touch_new_channels(ledger_, meter_, before_.meter(), readings_.meter());
    }
    if (!file_.registers.empty()) {
      result_.rejected += review_entered_registers(ledger_, meter_, cause_);
    }
    add_notes();
    return result_;
  }

 private:
  void conflict(int line, Instant time, const std::string& in_file, const std::string& stored) {
    if (conflicts_++ > 0) return;
    first_conflict_ =
        fmt::format("{}:{}: the file gives {} for {}, which conflicts with the stored {}",
                    import_.name, line, in_file, ledger_.zone().format(time), stored);
  }

  void count(Instant time, bool replaces) {
    ++(replaces ? result_.replaced : result_.added);
    first_changed_ = std::min(first_changed_, time);
  }

  void import_intervals() {
    const auto& all = file_.intervals;
    const auto end_of = [&](std::size_t first, Instant until) {
      while (first < all.size() && all[first].start < until) ++first;
      return first;
    };
    // A month at a time, so that the cache of what was stored stays small.
    for (std::size_t next = 0; next < all.size();) {
      if (import_.progress) import_.progress(next, all.size());
      std::deque<metering::MeterSeries> stored;
      for (const Channel channel : kChannels) {
        if (!before_.meter().has_data(channel)) continue;
        stored.emplace_back(before_, complex_, channel,
                            metering::MeterSeries::Settings{ledger_.site->gateway.interpolation});
      }
      for (const auto end = end_of(next, hour_of(all[next].start) + 24h * 31); next < end;) {
        const auto hour_end = end_of(next, hour_of(all[next].start) + 1h);
        import_hour(std::span(all).subspan(next, hour_end - next), file_.interval_lines[next],
                    stored);
        next = hour_end;
      }
    }
  }

  void import_hour(std::span<const Interval> intervals, int line,
                   std::deque<metering::MeterSeries>& stored) {
    const Hour hour = hour_of(intervals.front().start);
    const auto rows = stored.empty() ? std::vector<store::IntervalRow>()
                                     : before_.interval_rows({hour, hour + 1h});
    bool conflicts = false;
    for (auto& series : stored)
      conflicts = conflicts_in(intervals, line, rows, series) || conflicts;
    if (conflicts) retire_overrides(rows, intervals.front());
    for (const Interval& interval : intervals) {
      if (!conflicts && is_stored(interval, rows)) {
        ++result_.unchanged;
        continue;
      }
      if (!keep_interval(ledger_, meter_, readings_, interval,
                         conflicts ? Source::kOverride : Source::kFile)) {
        ++result_.rejected;
      }
      count(interval.start, conflicts);
    }
  }

  static bool same_slot(const Interval& a, const Interval& b) {
    return a.start == b.start && a.length == b.length && a.primary == b.primary;
  }

  static bool is_stored(const Interval& interval, std::span<const store::IntervalRow> rows) {
    return std::ranges::all_of(kChannels, [&](Channel channel) {
      return !interval.energy[channel] || std::ranges::any_of(rows, [&](const auto& row) {
        return same_slot(row.interval, interval) &&
               row.interval.energy[channel] == interval.energy[channel];
      });
    });
  }

  // Slots of one length are compared one by one; others only by their whole hour.
  bool conflicts_in(std::span<const Interval> intervals, int line,
                    std::span<const store::IntervalRow> rows, metering::MeterSeries& stored) {
    const Channel channel = stored.channel();
    const Hour hour = hour_of(intervals.front().start);
    std::vector<metering::Slot> slots;
    for (const Interval& interval : intervals) {
      const auto& energy = interval.energy[channel];
      if (!energy) continue;
      slots.push_back(
          {interval.start, interval.length, *energy, Source::kFile, 0, interval.primary});
      std::optional<MicroWh> counted;  // the rows are in rising order of authority
      for (const store::IntervalRow& row : rows) {
        if (!same_slot(row.interval, interval) || row.rejected[channel]) continue;
        if (row.interval.energy[channel]) counted = row.interval.energy[channel];
      }
      if (!counted || counted == energy) continue;
      conflict(file_.interval_lines[std::size_t(&interval - file_.intervals.data())],
               interval.start, format_shown_kwh(*energy), format_shown_kwh(*counted));
      return true;
    }
    const auto whole = metering::covering_slots(hour, slots);
    const auto& measured = stored.measured(hour);
    if (whole.empty() || !measured) return false;
    const Wh energy = metering::primary_energy(whole, complex_);
    if (energy == measured->energy) return false;
    conflict(line, hour, format_kwh(energy), format_kwh(measured->energy));
    return true;
  }

  // An earlier replacement in slots of another length would otherwise compete with this one.
  void retire_overrides(std::span<const store::IntervalRow> rows, const Interval& like) {
    for (store::IntervalRow row : rows) {
      if (row.source != Source::kOverride ||
          (row.interval.length == like.length && row.interval.primary == like.primary)) {
        continue;
      }
      for (const Channel channel : kChannels)
        row.rejected[channel] |= like.energy[channel].has_value();
      readings_.put(row);
    }
  }

  Energies stored_total(Instant time) const {
    for (const store::RegisterRow& row : readings_.register_rows(time, time)) {
      if (row.source == Source::kFile) return row.shown;
    }
    return {};
  }

  // Returns whether the reading needs to be stored.
  bool compare(const metering::RegisterReading& reading, int line, const Energies& stored) {
    bool adds = false;
    bool replaces = false;
    for (const Channel channel : kChannels) {
      const auto& shown = reading.energy[channel];
      if (!shown || shown == stored[channel]) continue;
      (stored[channel] ? replaces : adds) = true;
      if (!stored[channel]) continue;
      conflict(line, reading.time, format_shown_kwh(*shown), format_shown_kwh(*stored[channel]));
    }
    if (adds || replaces) {
      count(reading.time, replaces);
    } else {
      ++result_.unchanged;
    }
    return adds || replaces;
  }

  void import_totals() {
    for (std::size_t i = 0; i < file_.registers.size(); ++i) {
      const metering::RegisterReading& reading = file_.registers[i];
      if (reading.zone.empty() &&
          compare(reading, file_.register_lines[i], stored_total(reading.time))) {
        readings_.put(store::RegisterRow{reading.time, Source::kFile, reading.energy});
      }
    }
  }

  void import_zones() {
    std::map<Instant, std::map<std::string, MicroWh>> known;
    std::set<std::string> zones;
    for (const auto& [zone, counts] : readings_.zone_registers()) {
      zones.insert(zone);
      for (const metering::Count& one : counts) known[one.time][zone] = one.value;
    }
    std::set<Instant> changed;
    std::set<Instant> with_total;
    int first_line = 0;
    for (std::size_t i = 0; i < file_.registers.size(); ++i) {
      const metering::RegisterReading& reading = file_.registers[i];
      const auto& shown = reading.energy[Channel::kActiveImport];
      if (reading.zone.empty()) with_total.insert(reading.time);
      if (reading.zone.empty() || !shown) continue;
      if (zones.insert(reading.zone).second) first_line = file_.register_lines[i];
      auto& at_time = known[reading.time];
      Energies stored;
      if (at_time.contains(reading.zone)) stored[Channel::kActiveImport] = at_time[reading.zone];
      if (!compare({reading.time, {{shown}}}, file_.register_lines[i], stored)) continue;
      at_time[reading.zone] = *shown;
      readings_.put_zone_register(reading.zone, reading.time, *shown);
      changed.insert(reading.time);
    }
    if (changed.empty()) return;
    check_zones({zones.begin(), zones.end()}, first_line);
    // The zones' registers add up to the total one, which reconciles and settles.
    for (const Instant time : changed) {
      if (known[time].size() < zones.size() || with_total.contains(time)) continue;
      MicroWh total = 0;
      for (const auto& zone : known[time]) {
        if (__builtin_add_overflow(total, zone.second, &total)) {
          throw InputError("{}: the zones at {} add up to too much", import_.name,
                           ledger_.zone().format(time));
        }
      }
      readings_.put(store::RegisterRow{time, Source::kFile, {{total}}});
    }
  }

  void check_zones(const std::vector<std::string>& zones, int line) const {
    if (ledger_.tables.zones_with(zones) != nullptr) return;
    std::vector<std::string> known;
    known.reserve(ledger_.tables.day_zones.size());
    for (const metering::DayZones& one : ledger_.tables.day_zones)
      known.push_back(join(one.names()));
    throw InputError("{}:{}: the meter's zones would be {}, which do not divide the day; use {}",
                     import_.name, line, join(zones), join(known, "; or "));
  }

  void add_notes() {
    result_.notes = file_.notes;
    Instant end = file_.intervals.empty() ? kFirstHour : file_.intervals.back().end();
    if (!file_.registers.empty()) end = std::max(end, file_.registers.back().time);
    ledger_.store.meters.extend_files_end(meter_.id, end);
    if (ledger_.now.trusted && end > hour_from(ledger_.now.time)) {
      result_.notes.push_back(
          fmt::format("The data runs to {}, which is in the future. Each hour is "
                      "published once it has ended.",
                      ledger_.zone().format(end)));
    }
    const auto off_the_hour = std::ranges::count_if(
        file_.registers, [](const auto& reading) { return reading.time != hour_of(reading.time); });
    if (off_the_hour > 0 && !meter_.settings->integral) {
      result_.notes.push_back(
          fmt::format("{} readings are not on the hour. They are kept, but a gap "
                      "is reconciled only between hour boundaries.",
                      off_the_hour));
    }
    const auto& serial = meter_.settings->serial ? meter_.settings->serial : before_.meter().serial;
    if (serial && !file_.serial.empty() && file_.serial != *serial) {
      result_.notes.push_back(fmt::format(
          "The file names serial number {}, but this meter's is {}.", file_.serial, *serial));
    }
    if (!ledger_.now.trusted) {
      result_.notes.emplace_back("The clock is not trusted, so no hour after the data is filled.");
    }
  }

  Ledger& ledger_;
  const MeterState& meter_;
  const Import& import_;
  const exchange::MeterFile& file_;
  const store::Readings before_;  // knows only the channels that were there before
  store::Readings readings_;
  const metering::MeasuringComplex complex_;
  const std::string cause_;
  Imported result_;
  Instant first_changed_ = kEndOfTime;
  std::size_t conflicts_ = 0;
  std::string first_conflict_;
};

}  // namespace

Imported import_file(Ledger& ledger, const MeterState& meter, const Import& import) {
  return Importer(ledger, meter, import).run();
}

}  // namespace metergate::service
