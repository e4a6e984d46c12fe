#include <cmath>

#include "gateway/analysis/backtest.hpp"
#include "gateway/commands/areas.hpp"
#include "gateway/commands/file_options.hpp"
#include "gateway/exchange/meter_file.hpp"
#include "gateway/metering/meter_series.hpp"
#include "gateway/tables/table_files.hpp"

namespace metergate::commands {
namespace {

constexpr std::chrono::years kLongestSeries{30};

std::vector<std::optional<Wh>> hours_of_file(const exchange::MeterFile& file, Channel channel,
                                             HourRange hours) {
  std::vector<metering::Slot> slots;
  for (const metering::Interval& one : file.intervals) {
    if (one.energy[channel]) slots.push_back({one.start, one.length, *one.energy[channel]});
  }
  std::vector<std::optional<Wh>> values;
  values.reserve(hours.size());
  for (Hour hour = hours.from; hour < hours.to; hour += 1h) {
    const auto whole = metering::covering_slots(hour, slots);
    values.push_back(whole.empty() ? std::nullopt
                                   : std::optional(metering::primary_energy(whole, {})));
  }
  return values;
}

Json percent_json(std::optional<double> value) {
  return value ? Json(std::round(*value * 10) / 10) : Json();
}

Json run_backtest(Call& call) {
  File file = call.take_file();
  const exchange::ReadOptions options = reading_options(call, TimeZone::moscow());
  const auto content = exchange::read_meter_file(std::move(file.content), file.name, options);
  if (content.intervals.empty())
    throw InputError("{}: a back-test needs intervals, such as start,kwh", file.name);
  const HourRange hours{hour_of(content.intervals.front().start),
                        hour_from(content.intervals.back().end())};
  if (hours.to - hours.from > kLongestSeries) {
    throw InputError("{}: it spans more than {} years", file.name, kLongestSeries.count());
  }
  const auto values = hours_of_file(content, call.channel(), hours);

  analysis::BacktestSettings settings;
  settings.gaps = int(call.integer("gaps", 1, 10'000).value_or(settings.gaps));
  settings.seed = std::uint32_t(call.integer("seed", 0, UINT32_MAX).value_or(settings.seed));
  settings.total_known = !call.flag("total-unknown");
  if (const auto length = call.integer("gap-hours", 1, 336)) settings.gap_hours = {int(*length)};
  const std::array series{analysis::HourSeries{hours.from, values}};
  Json results = Json::array();
  int gaps = 0;
  for (const auto& row :
       analysis::backtest(series, settings, tables::load_tables(1).calendar, options.zone)) {
    const bool comparable = row.statistical && row.four_weekdays > 0;
    results.push_back(
        {{"gap_hours", row.gap_hours},
         {"gaps", row.gaps},
         {"last_year", percent_json(row.last_year)},
         {"four_weekdays", percent_json(row.four_weekdays)},
         {"statistical", percent_json(row.statistical)},
         {"gain_percent",
          comparable ? percent_json(100 - 100 * *row.statistical / *row.four_weekdays) : Json()}});
    gaps += row.gaps;
  }
  if (gaps == 0) throw InputError("{}: a back-test needs more than four weeks of hours", file.name);
  return {
      {"message", fmt::format("Median hourly WAPE in percent, with each gap's total {}. The gain "
                              "is over the mean of four same weekdays.",
                              settings.total_known ? "known" : "unknown")},
      {"results", results}};
}

}  // namespace

std::vector<Command> backtest_commands() {
  return {
      {"backtest",
       "Measure statistical filling on a file's own hours",
       Role::kViewer,
       run_backtest,
       with_reading_options(
           {Option{"file", "FILE", "Intervals in any form that import reads", Option::kInputFile}
                .required()
                .positional(),
            {"gap-hours", "HOURS", "The length of the gaps; 6, 24 and 168 by default"},
            {"gaps", "COUNT", "How many to cut of each length; 200 by default"},
            {"seed", "NUMBER", "Chooses where they are cut"},
            {"total-unknown", "", "Fill as if no readings enclosed them", Option::kFlag}}),
       {"two-years.csv"},
       true}};
}

}  // namespace metergate::commands
