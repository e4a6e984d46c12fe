#pragma once

#include <vector>

#include "gateway/base/time.hpp"

namespace metergate::acquisition {

// A set of hours, as sorted ranges that neither overlap nor touch.
class HourSet {
 public:
  void add(HourRange range);
  void remove(HourRange range);
  void remove(const HourSet& other);

  const std::vector<HourRange>& ranges() const { return ranges_; }
  bool empty() const { return ranges_.empty(); }
  std::size_t size() const;

 private:
  std::vector<HourRange> ranges_;
};

}  // namespace metergate::acquisition
