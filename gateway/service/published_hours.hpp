#pragma once

#include <vector>

#include "gateway/analysis/series.hpp"
#include "gateway/service/ledger.hpp"

namespace metergate::service {

// A stretch of a point's active import, in the compact form that the checks work on.
struct PublishedHours {
  Hour first;
  std::vector<std::optional<Wh>> measured;
  std::vector<HourRange> gaps;
  std::vector<HourRange> outages;

  analysis::HourSeries view() const { return {first, measured}; }
};

PublishedHours read_published(Ledger& ledger, const PointState& point, HourRange hours);

}  // namespace metergate::service
