#include "gateway/acquisition/hour_set.hpp"

#include <algorithm>

namespace metergate::acquisition {

void HourSet::add(HourRange range) {
  if (range.empty()) return;
  const auto first = std::ranges::lower_bound(ranges_, range.from, {}, &HourRange::to);
  const auto last = std::ranges::upper_bound(ranges_, range.to, {}, &HourRange::from);
  if (first != last)
    range = {std::min(range.from, first->from), std::max(range.to, (last - 1)->to)};
  ranges_.insert(ranges_.erase(first, last), range);
}

void HourSet::remove(HourRange range) {
  if (range.empty()) return;
  std::vector<HourRange> kept;
  for (const HourRange& own : ranges_) {
    for (const HourRange side :
         {own.within({Hour::min(), range.from}), own.within({range.to, Hour::max()})}) {
      if (!side.empty()) kept.push_back(side);
    }
  }
  ranges_ = std::move(kept);
}

void HourSet::remove(const HourSet& other) {
  for (const HourRange& range : other.ranges_) remove(range);
}

std::size_t HourSet::size() const {
  std::size_t hours = 0;
  for (const HourRange& range : ranges_) hours += range.size();
  return hours;
}

}  // namespace metergate::acquisition
