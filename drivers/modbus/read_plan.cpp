#include "drivers/modbus/read_plan.hpp"

#include <algorithm>

namespace metergate::modbus {

std::vector<Read> plan_reads(const std::vector<Wanted>& values, const ReadCosts& costs) {
  // For each number of leading values: the least that they cost, and the last read of that plan.
  std::vector<link::Duration> least(values.size() + 1, link::Duration::max());
  std::vector<Read> final_read(values.size() + 1);
  least[0] = {};
  for (std::size_t last = 1; last <= values.size(); ++last) {
    const meter::Span& end = values[last - 1].span;
    for (std::size_t first = last; first-- > 0;) {
      const meter::Span& start = values[first].span;
      const meter::Span span{end.function, start.address, end.end() - start.address};
      const bool fits = start.function == end.function && span.count <= costs.most_registers;
      if (!fits && first + 1 < last) break;
      const auto cost = least[first] + costs.per_read + span.count * costs.per_register;
      if (cost < least[last]) {
        least[last] = cost;
        final_read[last] = {first, last, span};
      }
      if (values[first].starts_read) break;
    }
  }
  std::vector<Read> plan;
  for (std::size_t last = values.size(); last > 0; last = plan.back().first) {
    plan.push_back(final_read[last]);
  }
  std::ranges::reverse(plan);
  return plan;
}

}  // namespace metergate::modbus
