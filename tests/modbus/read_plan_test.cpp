#include "drivers/modbus/read_plan.hpp"

#include <gmock/gmock.h>

#include <random>

#include "tests/rig/rig.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::modbus {
namespace {

std::vector<std::string> reads_of_a_poll(int baud, std::chrono::milliseconds pause) {
  rig::Rig rig(test::at("2026-03-02T10:20"), {.baud = baud});
  rig.settings.pause = pause;
  rig.add("m", {});
  rig.run_for(30s);
  std::vector<std::string> reads;
  rig.port.tamper = [&](link::ByteView request, sim::Reply&) {
    reads.push_back(link::hex(request.subspan(2, 4)));
  };
  rig.run_for(60s);
  return reads;
}

TEST(ReadPlan, FollowsTheCostOfTheWire) {
  EXPECT_THAT(reads_of_a_poll(9600, 0ms), testing::ElementsAre("00 46 00 0A", "00 00 00 24"));
  EXPECT_THAT(reads_of_a_poll(9600, 60ms), testing::ElementsAre("00 00 00 50"));
  EXPECT_THAT(reads_of_a_poll(1200, 0ms), testing::SizeIs(3));
}

// The cost of cutting the values wherever `cuts` has a bit, if that is allowed.
std::optional<link::Duration> cost_of(const std::vector<Wanted>& values, unsigned cuts,
                                      const ReadCosts& costs) {
  link::Duration total{};
  for (std::size_t first = 0, last = 1; last <= values.size(); ++last) {
    const bool cut = last == values.size() || (cuts >> last & 1U) != 0;
    if (!cut && values[last].starts_read) return std::nullopt;
    if (!cut) continue;
    const int count = values[last - 1].span.end() - values[first].span.address;
    if (count > costs.most_registers) return std::nullopt;
    total += costs.per_read + count * costs.per_register;
    first = last;
  }
  return total;
}

TEST(ReadPlan, NoOtherPlanIsCheaper) {
  std::mt19937 random(442);
  const auto below = [&](unsigned limit) { return static_cast<int>(random() % limit); };
  for (int round = 0; round < 200; ++round) {
    const ReadCosts costs{below(60) * 1ms, 2ms, 4 + below(60)};
    std::vector<Wanted> values;
    for (int address = 0; values.size() < 8; address = values.back().span.end()) {
      values.push_back({{3, address + below(25), 1 + below(4)}, below(6) == 0});
    }
    unsigned cuts = 0;
    for (const Read& read : plan_reads(values, costs)) cuts |= 1U << read.first;
    const link::Duration planned = cost_of(values, cuts, costs).value();
    for (unsigned other = 0; other < 256; other += 2) {
      ASSERT_LE(planned, cost_of(values, other, costs).value_or(planned));
    }
  }
}

}  // namespace
}  // namespace metergate::modbus
