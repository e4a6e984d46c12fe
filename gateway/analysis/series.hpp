#pragma once

#include <optional>
#include <span>

#include "gateway/base/time.hpp"
#include "gateway/base/units.hpp"

namespace metergate::analysis {

// A view of consecutive hours. Only measured ones have a value: a filled hour is a hole.
struct HourSeries {
  Hour first;
  std::span<const std::optional<Wh>> values;

  HourRange range() const { return {first, first + 1h * std::ssize(values)}; }
  std::optional<Wh> at(Hour hour) const {
    const auto place = (hour - first).count();
    if (place < 0 || place >= std::ssize(values)) return std::nullopt;
    return values[static_cast<std::size_t>(place)];
  }
};

}  // namespace metergate::analysis
