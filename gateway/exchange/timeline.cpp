#include "gateway/exchange/timeline.hpp"

#include <algorithm>
#include <map>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/numbers.hpp"
#include "gateway/exchange/stamps.hpp"

namespace metergate::exchange {
namespace {

using namespace std::chrono_literals;

struct WrittenRow {
  LocalTime local;  // UTC if the row has an offset
  std::uint32_t row;
  bool has_offset;
};

// The rows' times as they are written, and what their form says about the intervals.
struct WrittenRows {
  std::vector<WrittenRow> rows;
  std::optional<std::chrono::seconds> length;  // stated by ranges, ends or hour numbers
  bool hour_numbers = false;
  bool has_hour_0 = false;
  bool has_hour_24 = false;
};

class RowTimes {
 public:
  RowTimes(const Sheet& sheet, const Columns& columns, const ReadOptions& options)
      : sheet_(sheet), columns_(columns), options_(options), stamps_(sheet, options.dates) {}

  WrittenRows read(std::vector<std::string>& notes) {
    const std::size_t first = columns_.header_row + 1;
    const std::size_t dates = columns_.date.value_or(*columns_.time);
    for (std::size_t row = first; row < sheet_.rows(); ++row)
      stamps_.survey(sheet_.cell(row, dates));
    written_.rows.reserve(sheet_.rows());
    std::vector<std::size_t> skipped;
    for (std::size_t row = first; row < sheet_.rows(); ++row) {
      if (options_.progress && row % 8192 == 0) options_.progress(row, sheet_.rows());
      if (read_row(row)) continue;
      if (!is_aside(row)) fail_time(row);
      skipped.push_back(row);
    }
    if (written_.rows.empty())
      sheet_.fail(columns_.header_row, "no rows of data follow the header");
    if (!skipped.empty()) {
      notes.push_back(fmt::format("Skipped {} row(s) of totals or text, the first at line {}.",
                                  skipped.size(), sheet_.line(skipped.front())));
    }
    return std::move(written_);
  }

 private:
  std::optional<Stamp> hour_number(std::size_t row) {
    const auto number = parse_count(sheet_.cell(row, *columns_.time));
    if (!columns_.date || !number || *number > 24) return std::nullopt;
    written_.hour_numbers = true;
    return Stamp{.clock = std::chrono::hours(*number)};
  }

  bool read_row(std::size_t row) {
    auto stamp = stamps_.read(row, *columns_.time);
    if (!stamp) stamp = hour_number(row);
    if (!stamp) return false;
    // A merged cell gives the date in the first of its rows only.
    if (columns_.date && !sheet_.cell(row, *columns_.date).empty()) {
      const auto day = stamps_.read(row, *columns_.date);
      if (!day || !day->date) return false;
      date_ = day->date;
    }
    if (!stamp->date) stamp->date = date_;
    if (!stamp->date) return false;
    const auto clock = stamp->clock.value_or(0s);
    written_.has_hour_0 = written_.has_hour_0 || clock == 0s;
    written_.has_hour_24 = written_.has_hour_24 || clock == 24h;
    note_length(row, *stamp);
    written_.rows.push_back({*stamp->date + clock - stamp->offset.value_or(0s),
                             static_cast<std::uint32_t>(row), stamp->offset.has_value()});
    return true;
  }

  // The first row serves: a later one may span a change of the clocks.
  void note_length(std::size_t row, const Stamp& start) {
    if (!written_.rows.empty()) return;
    auto end = start.end_clock;
    const auto stamp = columns_.end ? stamps_.read(row, *columns_.end) : std::nullopt;
    if (stamp) end = stamp->clock.value_or(0s);
    if (end) written_.length = (*end - start.clock.value_or(0s) + 48h - 1s) % 24h + 1s;
  }

  // Totals, comments, signatures and repeated headers.
  bool is_aside(std::size_t row) const {
    const std::string_view first = sheet_.cell(row, sheet_.first_filled(row));
    const std::string_view time = sheet_.cell(row, *columns_.time);
    if (first.starts_with('#') || is_total_label(first) || is_total_label(time)) return true;
    if (time == sheet_.cell(columns_.header_row, *columns_.time)) return true;
    if (!time.empty() && time.front() >= '0' && time.front() <= '9') return false;
    return std::ranges::all_of(columns_.values, [&](const ValueColumn& column) {
      const std::string_view cell = sheet_.cell(row, column.index);
      return cell.empty() || (written_.rows.empty() && time.empty() && !parse_number(cell, 0));
    });
  }

  [[noreturn]] void fail_time(std::size_t row) const {
    std::string text(sheet_.cell(row, *columns_.time));
    if (columns_.date) text = fmt::format("{} {}", sheet_.cell(row, *columns_.date), text);
    sheet_.fail(row, fmt::format("{} is not a date and time; write 2026-03-02T10:00 or "
                                 "02.03.2026 10:00",
                                 in_quotes(trim(text))));
  }

  const Sheet& sheet_;
  const Columns& columns_;
  const ReadOptions& options_;
  StampReader stamps_;
  WrittenRows written_;
  std::optional<Date> date_;
};

// Gives local times their instants. Where clocks go back, the order of rows tells the two apart.
class WallClock {
 public:
  WallClock(const Sheet& sheet, const Columns& columns, TimeZone zone)
      : sheet_(sheet), columns_(columns), zone_(std::move(zone)) {}

  Instant instant(const WrittenRow& written) {
    const auto since_epoch = written.local.time_since_epoch();
    if (written.has_offset) return Instant(since_epoch);
    if (date_of(written.local) != day_) enter(date_of(written.local));
    previous_ = steady_offset_ ? Instant(since_epoch - *steady_offset_) : on_changing_day(written);
    return previous_;
  }

  void add_notes(std::vector<std::string>& notes) const {
    const auto once =
        std::ranges::find_if(repeated_, [](const auto& it) { return it.second == 1; });
    if (once == repeated_.end()) return;
    notes.push_back(fmt::format(
        "Clocks go back on {}, but the file has the repeated time once: the other is a gap.",
        format_date(date_of(once->first.first))));
  }

 private:
  void enter(Date day) {
    day_ = day;
    const auto first = zone_.instants(day);
    const auto last = zone_.instants(day + 24h - 1s);
    steady_offset_.reset();
    if (first.size() == 1 && last.size() == 1 && last[0] - first[0] == 24h - 1s) {
      steady_offset_ = day.time_since_epoch() - first[0].time_since_epoch();
    }
  }

  Instant on_changing_day(const WrittenRow& written) {
    const auto found = zone_.instants(written.local);
    if (found.empty()) {
      sheet_.fail(written.row,
                  fmt::format("{} never happens in {}, as the clocks go forward; if the file "
                              "keeps another time, give --timezone",
                              in_quotes(sheet_.cell(written.row, *columns_.time)), zone_.name()));
    }
    if (found.size() == 1) return found[0];
    const auto zone = columns_.zone ? sheet_.cell(written.row, *columns_.zone) : "";
    const bool again = ++repeated_[{written.local, zone}] > 1;
    const bool passed = previous_ > found[0] && previous_ <= found[1];
    return again || passed ? found[1] : found[0];
  }

  const Sheet& sheet_;
  const Columns& columns_;
  TimeZone zone_;
  std::optional<Date> day_;
  std::optional<std::chrono::seconds> steady_offset_;
  Instant previous_;
  std::map<std::pair<LocalTime, std::string_view>, int> repeated_;
};

TimeZone zone_of_times(const Columns& columns, const ReadOptions& options) {
  if (columns.moscow) return TimeZone::moscow();
  return columns.utc ? TimeZone::named("UTC").value() : options.zone;
}

std::vector<TimedRow> place_in_time(const Sheet& sheet, const Columns& columns,
                                    const ReadOptions& options, std::vector<WrittenRow>& written,
                                    std::vector<std::string>& notes) {
  if (written.front().local > written.back().local) std::ranges::reverse(written);
  WallClock clock(sheet, columns, zone_of_times(columns, options));
  std::vector<TimedRow> rows;
  rows.reserve(written.size());
  for (const WrittenRow& row : written) rows.push_back({clock.instant(row), row.row});
  clock.add_notes(notes);
  const auto earlier = [](const TimedRow& a, const TimedRow& b) {
    return a.time != b.time ? a.time < b.time : a.row < b.row;
  };
  if (!std::ranges::is_sorted(rows, earlier)) std::ranges::sort(rows, earlier);
  return rows;
}

TimesAre meaning_of_times(const Sheet& sheet, const Columns& columns, const ReadOptions& options,
                          const WrittenRows& written, std::vector<std::string>& notes) {
  if (options.times) return *options.times;
  if (columns.times) return *columns.times;
  if (written.length) return TimesAre::kStarts;
  const std::size_t first = written.rows.front().row;
  if (written.hour_numbers && written.has_hour_0 == written.has_hour_24) {
    sheet.fail(first,
               "it is not clear whether hours are numbered 0-23 or 1-24; give --times start for "
               "the former or --times end for the latter");
  }
  if (written.hour_numbers) return written.has_hour_24 ? TimesAre::kEnds : TimesAre::kStarts;
  const LocalTime earliest = std::ranges::min(written.rows, {}, &WrittenRow::local).local;
  const auto after_midnight = earliest - date_of(earliest);
  if (!written.has_hour_24 || after_midnight == 0s) {
    if (after_midnight != 0s) notes.emplace_back("Times are read as the starts of intervals.");
    return TimesAre::kStarts;
  }
  if (after_midnight > 1h) {
    sheet.fail(first,
               "the file has 24:00, so its times may be the ends of intervals; give --times end "
               "or --times start");
  }
  notes.emplace_back("Times run to 24:00, so they are read as the ends of intervals.");
  return TimesAre::kEnds;
}

bool divides_hour(std::chrono::seconds step) {
  return step >= 1min && step % 1min == 0s && 1h % step == 0s;
}

std::chrono::seconds smallest_step(const Sheet& sheet, const std::vector<TimedRow>& rows) {
  std::optional<std::chrono::seconds> step;
  std::size_t where = 0;
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const auto apart = rows[i].time - rows[i - 1].time;
    if (apart == 0s || (step && apart >= *step)) continue;
    step = apart;
    where = i;
  }
  if (!step && rows[0].time == hour_of(rows[0].time)) return 1h;
  if (!step) sheet.fail(rows[0].row, "one row does not show its interval; give --interval MINUTES");
  if (divides_hour(*step)) return *step;
  sheet.fail(
      rows[where].row,
      fmt::format(
          "the smallest step, from line {}, is {} min, but an interval is 1 to 60 "
          "whole minutes and divides the hour; {}",
          sheet.line(rows[where - 1].row), format_trimmed(step->count() * 100 / 60, 2),
          *step > 1h ? "if the rows between are gaps, give --interval MINUTES" : "check the time"));
}

void check_grid(const Sheet& sheet, const Timeline& timeline) {
  for (const TimedRow& row : timeline.rows) {
    if (row.time.time_since_epoch() % timeline.length == 0s) continue;
    sheet.fail(row.row, fmt::format("the time is not a whole number of {}-minute intervals after "
                                    "the hour",
                                    timeline.length.count()));
  }
}

// One mistyped time would make every interval shorter, and so every hour incomplete.
void refuse_stray_time(const Sheet& sheet, const Timeline& timeline) {
  constexpr std::size_t kRowsToJudge = 24;
  if (timeline.rows.size() < kRowsToJudge) return;
  for (const auto usual : {60min, 30min, 15min}) {
    const auto off = [&](const TimedRow& row) { return row.time.time_since_epoch() % usual != 0s; };
    if (usual <= timeline.length || std::ranges::count_if(timeline.rows, off) != 1) continue;
    sheet.fail(std::ranges::find_if(timeline.rows, off)->row,
               fmt::format("this is the only time off the file's {}-minute step; correct it, or "
                           "give --interval {}",
                           usual.count(), timeline.length.count()));
  }
}

}  // namespace

Timeline find_moments(const Sheet& sheet, const Columns& columns, const ReadOptions& options,
                      std::vector<std::string>& notes) {
  WrittenRows written = RowTimes(sheet, columns, options).read(notes);
  return {.rows = place_in_time(sheet, columns, options, written.rows, notes)};
}

Timeline find_intervals(const Sheet& sheet, const Columns& columns, const ReadOptions& options,
                        std::vector<std::string>& notes) {
  WrittenRows written = RowTimes(sheet, columns, options).read(notes);
  bool ends = meaning_of_times(sheet, columns, options, written, notes) == TimesAre::kEnds;
  if (written.hour_numbers) {
    written.length = 1h;
    for (WrittenRow& row : written.rows) row.local -= ends ? 1h : 0h;
    ends = false;
  }
  if (options.interval) written.length = *options.interval;
  if (written.length && !divides_hour(*written.length)) {
    sheet.fail(written.rows.front().row, "an interval is 1 to 60 minutes and divides the hour");
  }
  Timeline timeline{.rows = place_in_time(sheet, columns, options, written.rows, notes)};
  timeline.length = std::chrono::floor<std::chrono::minutes>(
      written.length ? *written.length : smallest_step(sheet, timeline.rows));
  if (!written.length) refuse_stray_time(sheet, timeline);
  check_grid(sheet, timeline);
  if (ends) {
    for (TimedRow& row : timeline.rows) row.time -= timeline.length;
  }
  return timeline;
}

}  // namespace metergate::exchange
