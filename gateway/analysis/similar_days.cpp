#include "gateway/analysis/similar_days.hpp"

#include <algorithm>
#include <cmath>

#include "gateway/analysis/estimate.hpp"
#include "gateway/analysis/median.hpp"

namespace metergate::analysis {
namespace {

constexpr double kSoftness = 2;        // added to every distance, so that no one day takes all
constexpr double kOtherWeekday = 0.2;  // in the same unit: a day's usual distance from its shape
constexpr double kHalfWeightDays = 10;
constexpr double kContextHours = 4;    // this far from the gap an hour counts half
constexpr double kContextPrior = 0.3;  // hours' worth of an ordinary distance
constexpr int kContextReach = 24;
constexpr int kLongestGapMatchedByTotal = 48;
constexpr std::size_t kSunday = 0;
constexpr std::size_t kWednesday = 3;

class MeanOf {
 public:
  void add(double value, double weight = 1) {
    sum_ += value * weight;
    weight_ += weight;
  }
  double value_or(double otherwise) const { return weight_ > 0 ? sum_ / weight_ : otherwise; }

 private:
  double sum_ = 0;
  double weight_ = 0;
};

// Between the weighted mean, which is steadier, and the median, which ignores odd days.
Expectation blend(std::vector<std::pair<double, double>>& weighted_values) {
  std::ranges::sort(weighted_values);
  MeanOf mean;
  double left = 0;
  for (const auto& [value, weight] : weighted_values) {
    mean.add(value, weight);
    left += weight / 2;
  }
  double middle = 0;
  for (const auto& [value, weight] : weighted_values) {
    if (left > 0) middle = value;
    left -= weight;
  }
  const double energy = (middle + mean.value_or(0)) / 2;
  MeanOf spread;
  for (const auto& [value, weight] : weighted_values) spread.add(std::abs(value - energy), weight);
  return {energy, spread.value_or(0)};
}

}  // namespace

SimilarDays::SimilarDays(const HourSeries& measured, HourRange gap, std::optional<Wh> total,
                         const metering::Calendar& calendar, const TimeZone& zone)
    : zone_(zone),
      first_day_(zone.date(estimation_window(gap).from)),
      gap_from_(place_of(gap.from)),
      gap_to_(place_of(gap.to)),
      total_(total) {
  const HourRange window = estimation_window(gap);
  for (Date day = first_day_; day <= zone.date(window.to); day += std::chrono::days(1)) {
    kinds_.push_back(std::chrono::weekday(day).c_encoding());
  }
  values_.resize(kinds_.size() * 24, -1);
  MeanOf mean;
  for (Hour hour = window.from; hour < window.to; ++hour) {
    const auto value = measured.at(hour);
    if (!value || gap.contains(hour)) continue;
    const int place = place_of(hour);
    values_.at(static_cast<std::size_t>(place)) = static_cast<double>(*value);
    mean.add(static_cast<double>(*value));
    if (donors_.empty() || donors_.back() < place / 24) donors_.push_back(place / 24);
  }
  mean_ = mean.value_or(0);
  learn_shapes();
  apply_calendar(calendar);
}

int SimilarDays::place_of(Hour hour) const {
  return static_cast<int>((zone_.local(hour) - first_day_) / 1h);
}

std::optional<double> SimilarDays::at(int place) const {
  const auto index = static_cast<std::size_t>(place);
  if (index >= values_.size() || values_[index] < 0) return std::nullopt;
  return values_[index];
}

double SimilarDays::distance(int day, const Shape& shape) const {
  MeanOf mean;
  for (std::size_t hour = 0; hour < shape.size(); ++hour) {
    const auto value = at(day * 24 + static_cast<int>(hour));
    if (value && shape[hour]) mean.add(std::abs(*value - *shape[hour]));
  }
  return mean.value_or(0);
}

// Which weekdays are alike is learnt, not assumed: a shop works on Saturdays.
void SimilarDays::learn_shapes() {
  for (std::size_t hour = 0; hour < 24; ++hour) {
    std::array<std::vector<double>, 7> by_kind;
    for (const int day : donors_) {
      if (const auto value = at(day * 24 + static_cast<int>(hour)))
        by_kind[kind_of(day)].push_back(*value);
    }
    for (std::size_t kind = 0; kind < 7; ++kind)
      shapes_[kind][hour] = median(std::move(by_kind[kind]));
  }
  std::vector<double> distances;
  distances.reserve(donors_.size());
  for (const int day : donors_) distances.push_back(distance(day, shapes_[kind_of(day)]));
  noise_ = std::max(median(std::move(distances)).value_or(0), 1 + mean_ / 100);

  const auto is_weekend = [](std::size_t kind) { return kind % 6 == 0; };
  for (std::size_t one = 0; one < 7; ++one) {
    for (std::size_t other = 0; other < 7; ++other) {
      MeanOf mean;
      for (std::size_t hour = 0; hour < 24; ++hour) {
        const auto a = shapes_[one][hour];
        const auto b = shapes_[other][hour];
        if (a && b) mean.add(std::abs(*a - *b));
      }
      kind_distances_[one][other] =
          mean.value_or(is_weekend(one) == is_weekend(other) ? 0 : mean_ / 2);
    }
  }
}

// A holiday counts as a Sunday and a working weekend day as a Wednesday, unless the measured ones
// show that this site does not keep the calendar.
void SimilarDays::apply_calendar(const metering::Calendar& calendar) {
  auto by_calendar = kinds_;
  double worse_by = 0;
  for (int day = 0; day < days(); ++day) {
    const bool working = calendar.is_working(first_day_ + std::chrono::days(day));
    if (working == (kind_of(day) % 6 != 0)) continue;
    const std::size_t kind = working ? kWednesday : kSunday;
    by_calendar[static_cast<std::size_t>(day)] = kind;
    worse_by += distance(day, shapes_[kind]) - distance(day, shapes_[kind_of(day)]);
  }
  if (worse_by > 0 || by_calendar == kinds_) return;
  kinds_ = by_calendar;
  learn_shapes();
}

// How the measured hours near this day's part of the gap differ from those of the donor.
double SimilarDays::context_distance(int day, int donor) const {
  const int from = std::clamp(gap_from_, day * 24, day * 24 + 23);
  const int last = std::clamp(gap_to_ - 1, day * 24, day * 24 + 23);
  MeanOf mean;
  mean.add(noise_, kContextPrior);
  for (int place = from - kContextReach; place <= last + kContextReach; ++place) {
    const auto own = at(place);
    const auto other = own ? at(place + (donor - day) * 24) : std::nullopt;
    if (!other) continue;
    const double away = std::max({from - place, place - last, 0}) / kContextHours;
    mean.add(std::abs(*own - *other), 1 / (1 + away * away));
  }
  return mean.value_or(0);
}

// A short gap's total tells what kind of day it was, whatever the calendar says.
double SimilarDays::total_distance(int shift) const {
  const int length = gap_to_ - gap_from_;
  if (!total_ || length < 1 || length > kLongestGapMatchedByTotal) return 0;
  const double per_hour = static_cast<double>(*total_) / length;
  MeanOf mean;
  for (int place = gap_from_; place < gap_to_; ++place) {
    if (const auto value = at(place + shift * 24)) mean.add(*value);
  }
  return std::abs(mean.value_or(mean_) - per_hour);
}

double SimilarDays::weight(int day, int donor) const {
  const bool in_gap = day * 24 < gap_to_ && day * 24 + 24 > gap_from_;
  const double distance = kind_distances_[kind_of(day)][kind_of(donor)] +
                          context_distance(day, donor) + (in_gap ? total_distance(donor - day) : 0);
  const double unlike =
      kSoftness + distance / noise_ + (kind_of(day) == kind_of(donor) ? 0 : kOtherWeekday);
  const double squared = unlike * unlike;
  const double age = (donor - day) / kHalfWeightDays;
  return 1 / (squared * squared * squared * (1 + age * age));
}

std::array<std::optional<Expectation>, 24> SimilarDays::expect(int day) const {
  std::array<std::vector<std::pair<double, double>>, 24> offers;
  for (const int donor : donors_) {
    if (donor == day) continue;
    const double share = weight(day, donor);
    for (std::size_t hour = 0; hour < offers.size(); ++hour) {
      if (const auto value = at(donor * 24 + static_cast<int>(hour)))
        offers[hour].emplace_back(*value, share);
    }
  }
  std::array<std::optional<Expectation>, 24> expected;
  for (std::size_t hour = 0; hour < offers.size(); ++hour) {
    if (!offers[hour].empty()) expected[hour] = blend(offers[hour]);
  }
  return expected;
}

}  // namespace metergate::analysis
