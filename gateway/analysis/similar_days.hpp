#pragma once

#include <array>
#include <vector>

#include "gateway/analysis/series.hpp"
#include "gateway/metering/calendar.hpp"

namespace metergate::analysis {

struct Expectation {
  double energy = 0;
  double spread = 0;  // how far the days behind it disagree
};

// The first step of an estimate: what an hour in or near a gap should hold, judging by the same
// hour of other days. Hours are places on the wall clock, counted from the window's first midnight.
class SimilarDays {
 public:
  SimilarDays(const HourSeries& measured, HourRange gap, std::optional<Wh> total,
              const metering::Calendar& calendar, const TimeZone& zone);

  int place_of(Hour hour) const;
  std::optional<double> at(int place) const;
  double mean() const { return mean_; }

  // From every day but this one.
  std::array<std::optional<Expectation>, 24> expect(int day) const;

 private:
  using Shape = std::array<std::optional<double>, 24>;

  int days() const { return static_cast<int>(kinds_.size()); }
  std::size_t kind_of(int day) const { return kinds_[static_cast<std::size_t>(day)]; }
  void learn_shapes();
  void apply_calendar(const metering::Calendar& calendar);
  double distance(int day, const Shape& shape) const;
  double context_distance(int day, int donor) const;
  double total_distance(int shift) const;
  double weight(int day, int donor) const;

  const TimeZone& zone_;
  Date first_day_;
  int gap_from_ = 0;
  int gap_to_ = 0;
  std::optional<Wh> total_;
  std::vector<double> values_;      // negative where nothing was measured
  std::vector<std::size_t> kinds_;  // the weekday that each day behaves as; 0 is Sunday
  std::vector<int> donors_;         // the days with a measured hour
  std::array<Shape, 7> shapes_;     // the median day of each kind
  std::array<std::array<double, 7>, 7> kind_distances_{};
  double mean_ = 0;
  double noise_ = 1;  // a day's usual distance from its shape
};

}  // namespace metergate::analysis
