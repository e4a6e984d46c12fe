#include "gateway/exchange/interval_set.hpp"

#include <algorithm>

#include "gateway/base/errors.hpp"

namespace metergate::exchange {

void IntervalSet::add(const Value& value) {
  if (value.energy < 0) {
    throw InputError("{}:{}: {} is negative; an unknown value stays empty", file_, value.line,
                     format_shown_kwh(value.energy));
  }
  if (value.length < 1min || 1h % value.length != 0min ||
      value.start.time_since_epoch() % value.length != 0s) {
    throw InputError("{}:{}: an interval of {} min at this time does not divide the hour", file_,
                     value.line, value.length.count());
  }
  if (values_.size() == 2 * kMostRows) {
    throw InputError("{}: more than {} values; split the file", file_, 2 * kMostRows);
  }
  values_.push_back(value);
}

void IntervalSet::move_to(MeterFile& file, bool primary) {
  std::ranges::stable_sort(values_, {}, &Value::start);
  for (const Value& value : values_) {
    if (file.intervals.empty() || file.intervals.back().end() <= value.start) {
      file.intervals.push_back({.start = value.start, .length = value.length, .primary = primary});
      file.interval_lines.push_back(value.line);
    }
    metering::Interval& interval = file.intervals.back();
    if (interval.start != value.start || interval.length != value.length) {
      throw InputError("{}:{}: the interval overlaps that of line {}, which has another length",
                       file_, value.line, file.interval_lines.back());
    }
    std::optional<MicroWh>& kept = interval.energy[value.channel];
    if (kept && kept != value.energy) {
      throw InputError("{}:{}: the time of line {} again, with {} in place of {}; keep one", file_,
                       value.line, file.interval_lines.back(), format_shown_kwh(value.energy),
                       format_shown_kwh(*kept));
    }
    kept = value.energy;
  }
  values_.clear();
}

}  // namespace metergate::exchange
