#include "gateway/analysis/backtest.hpp"

#include <numeric>
#include <random>

#include "gateway/analysis/estimate.hpp"
#include "gateway/analysis/median.hpp"
#include "gateway/metering/apportion.hpp"

namespace metergate::analysis {
namespace {

constexpr std::chrono::hours kWeek = 168h;
constexpr int kTriesPerGap = 20;

using Hours = std::vector<Wh>;

// The mean of the measured hours that many weeks before each hour, the gap's own left out.
std::optional<Hours> weeks_before(const HourSeries& series, HourRange gap, int nearest, int weeks) {
  Hours means;
  for (Hour hour = gap.from; hour < gap.to; ++hour) {
    const Hour first =
        hour - kWeek * std::max<std::int64_t>(nearest, (hour - gap.from) / kWeek + 1);
    Wh sum = 0;
    int count = 0;
    for (int week = 0; week < weeks; ++week) {
      const auto value = series.at(first - kWeek * week);
      sum += value.value_or(0);
      count += value ? 1 : 0;
    }
    if (count == 0) return std::nullopt;
    means.push_back(mul_div(sum, 1, count));
  }
  return means;
}

struct Errors {
  std::vector<double> four_weekdays;
  std::vector<double> statistical;
  std::vector<double> last_year;
};

// False if the gap is no fair test: it has holes or no energy, or a method has nothing to go on.
bool try_gap(const HourSeries& series, HourRange gap, bool total_known,
             const metering::Calendar& calendar, const TimeZone& zone, Errors& errors) {
  Hours truth;
  for (Hour hour = gap.from; hour < gap.to && series.at(hour); ++hour)
    truth.push_back(*series.at(hour));
  const Wh total = std::accumulate(truth.begin(), truth.end(), Wh{0});
  const auto four_weekdays = weeks_before(series, gap, 1, 4);
  if (truth.size() < gap.size() || total <= 0 || !four_weekdays) return false;
  const auto ours =
      estimate_gap(series, gap, total_known ? std::optional(total) : std::nullopt, calendar, zone);
  if (!ours) return false;

  const auto wape = [&](const Hours& guess) {
    const Hours filled = total_known ? metering::apportion(total, guess) : guess;
    Wh error = 0;
    for (std::size_t hour = 0; hour < truth.size(); ++hour)
      error += std::abs(filled[hour] - truth[hour]);
    return 100 * static_cast<double>(error) / static_cast<double>(total);
  };
  errors.four_weekdays.push_back(wape(*four_weekdays));
  errors.statistical.push_back(wape(*ours));
  if (const auto last_year = weeks_before(series, gap, 52, 1))
    errors.last_year.push_back(wape(*last_year));
  return true;
}

}  // namespace

std::vector<BacktestRow> backtest(std::span<const HourSeries> all, const BacktestSettings& settings,
                                  const metering::Calendar& calendar, const TimeZone& zone) {
  std::vector<BacktestRow> rows;
  for (const int length : settings.gap_hours) {
    // The engine's numbers are fixed by the standard; those of its distributions are not.
    std::mt19937_64 random(settings.seed);
    Errors errors;
    for (const auto& series : all) {
      const HourRange starts{series.first + 4 * kWeek, series.range().to - 1h * (length - 1)};
      int cut = 0;
      for (int tries = 0;
           !starts.empty() && cut < settings.gaps && tries / kTriesPerGap < settings.gaps;
           ++tries) {
        const Hour from = starts.from + 1h * static_cast<std::int64_t>(random() % starts.size());
        if (try_gap(series, {from, from + 1h * length}, settings.total_known, calendar, zone,
                    errors))
          ++cut;
      }
    }
    rows.push_back({length, static_cast<int>(errors.statistical.size()),
                    median(errors.four_weekdays), median(errors.statistical),
                    static_cast<int>(errors.last_year.size()), median(errors.last_year)});
  }
  return rows;
}

}  // namespace metergate::analysis
