// Similar days give each hour an expectation. The hours at the gap's edges, and its total, then
// show how this time departs from them, and that departure is carried into the gap by kriging.
//
// Only +, -, x and / are used, in a fixed order, so that every IEEE processor agrees.
#include "gateway/analysis/estimate.hpp"

#include <algorithm>
#include <map>

#include "gateway/analysis/similar_days.hpp"
#include "gateway/metering/apportion.hpp"

namespace metergate::analysis {
namespace {

constexpr std::chrono::hours kEdge = 30h;
constexpr std::size_t kLongestEcho = std::size_t{24} * 14;

// A departure has a part that is over in hours, one that lasts for days, and one that returns at
// the same hour next day. Shares are of the first. The error changes little with any of these.
constexpr double kBriefHours = 2;
constexpr double kLastingHours = 120;
constexpr double kLastingShare = 0.3;
constexpr double kDailyHours = 50;
constexpr double kDailyShare = 0.05;
constexpr double kNoiseShare = 0.1;

// No hour is certain, even if all the similar days agree on it.
constexpr double kSpreadOfMean = 0.02;
constexpr double kSpreadOfEnergy = 0.03;

// How alike the departures of two hours are, by the hours between them.
std::vector<double> likeness_by_lag() {
  std::vector<double> likeness;
  double brief = 1;
  double lasting = kLastingShare;
  double daily = kDailyShare;
  for (std::size_t lag = 0; lag < kLongestEcho; ++lag) {
    likeness.push_back(brief + lasting + (lag % 24 == 0 ? daily : 0) +
                       (lag == 0 ? kNoiseShare : 0));
    brief *= kBriefHours / (kBriefHours + 1);
    lasting *= kLastingHours / (kLastingHours + 1);
    daily *= kDailyHours / (kDailyHours + 1);
  }
  return likeness;
}

double likeness(Hour one, Hour other) {
  static const auto by_lag = likeness_by_lag();
  const auto lag = static_cast<std::size_t>(std::chrono::abs(one - other).count());
  return lag < by_lag.size() ? by_lag[lag] : 0;
}

struct ExpectedHour {
  Hour hour;
  double energy = 0;
  double spread = 0;
  double departure = 0;  // of a measured hour, in spreads
};

struct Neighbourhood {
  std::vector<ExpectedHour> gap;
  std::vector<ExpectedHour> edges;
};

Neighbourhood expect_around(const SimilarDays& days, const HourSeries& measured, HourRange gap) {
  Neighbourhood around;
  std::map<int, std::array<std::optional<Expectation>, 24>> by_day;
  for (Hour hour = gap.from - kEdge; hour < gap.to + kEdge; ++hour) {
    const auto value = measured.at(hour);
    if (!gap.contains(hour) && !value) continue;
    const int place = days.place_of(hour);
    if (!by_day.contains(place / 24)) by_day[place / 24] = days.expect(place / 24);
    const auto expected = by_day[place / 24][static_cast<std::size_t>(place % 24)];
    if (!expected) continue;
    const double spread =
        1 + expected->spread + kSpreadOfMean * days.mean() + kSpreadOfEnergy * expected->energy;
    if (gap.contains(hour)) {
      around.gap.push_back({hour, expected->energy, spread});
    } else {
      around.edges.push_back({hour, expected->energy, spread,
                              (static_cast<double>(*value) - expected->energy) / spread});
    }
  }
  return around;
}

// Each row ends with its right-hand side. The matrix is positive definite, so it needs no pivoting.
std::vector<double> solve(std::vector<std::vector<double>> rows) {
  const std::size_t size = rows.size();
  for (std::size_t pivot = 0; pivot < size; ++pivot) {
    for (std::size_t row = pivot + 1; row < size; ++row) {
      const double factor = rows[pivot][row] / rows[pivot][pivot];
      for (std::size_t column = row; column <= size; ++column)
        rows[row][column] -= factor * rows[pivot][column];
    }
  }
  std::vector<double> solution(size);
  for (std::size_t row = size; row-- > 0;) {
    double rest = rows[row][size];
    for (std::size_t column = row + 1; column < size; ++column)
      rest -= rows[row][column] * solution[column];
    solution[row] = rest / rows[row][row];
  }
  return solution;
}

// How the departure of one hour goes with that of the gap's total.
double likeness_to_total(Hour hour, const std::vector<ExpectedHour>& gap) {
  const auto reach = 1h * static_cast<int>(kLongestEcho);
  double sum = 0;
  for (auto other = std::ranges::lower_bound(gap, hour - reach, {}, &ExpectedHour::hour);
       other != gap.end() && other->hour < hour + reach; ++other) {
    sum += likeness(hour, other->hour) * other->spread;
  }
  return sum;
}

// One for each hour of the edges, and a last one for the total.
std::vector<double> influences(const Neighbourhood& around, std::optional<Wh> total) {
  std::vector<std::vector<double>> rows;
  for (const auto& edge : around.edges) {
    auto& row = rows.emplace_back();
    for (const auto& other : around.edges) row.push_back(likeness(edge.hour, other.hour));
    if (total) row.push_back(likeness_to_total(edge.hour, around.gap));
    row.push_back(edge.departure);
  }
  if (total) {
    double variance = 0;
    auto departure = static_cast<double>(*total);
    for (const auto& hour : around.gap) {
      variance += hour.spread * likeness_to_total(hour.hour, around.gap);
      departure -= hour.energy;
    }
    auto& row =
        rows.emplace_back(around.edges.size());  // symmetric: the solver does not read these
    row.push_back(variance);
    row.push_back(departure);
  }
  return solve(std::move(rows));
}

}  // namespace

std::optional<std::vector<Wh>> estimate_gap(const HourSeries& measured, HourRange gap,
                                            std::optional<Wh> total,
                                            const metering::Calendar& calendar,
                                            const TimeZone& zone) {
  if (gap.empty()) return std::vector<Wh>();
  const auto around =
      expect_around(SimilarDays(measured, gap, total, calendar, zone), measured, gap);
  if (around.gap.size() < gap.size()) return std::nullopt;

  const auto influence = influences(around, total);
  std::vector<Wh> energies;
  for (const auto& hour : around.gap) {
    double departure = total ? influence.back() * likeness_to_total(hour.hour, around.gap) : 0;
    for (std::size_t edge = 0; edge < around.edges.size(); ++edge) {
      departure += influence[edge] * likeness(hour.hour, around.edges[edge].hour);
    }
    const double halves = 2 * std::clamp(hour.energy + hour.spread * departure, 0.0, 1e13);
    energies.push_back((static_cast<Wh>(halves) + 1) / 2);
  }
  return total ? metering::apportion(*total, energies) : energies;
}

}  // namespace metergate::analysis
