// A year in the life of 32 meters. METERGATE_YEAR_DAYS and METERGATE_YEAR_SEED vary it.
#include <gmock/gmock.h>
#include <malloc.h>

#include <cstdlib>
#include <random>
#include <ranges>

#include "gateway/receiver/archive.hpp"
#include "tests/plant/plant.hpp"

namespace metergate::test {
namespace {

constexpr std::size_t kYearMeters = 32;
#ifdef NDEBUG
constexpr int kUsualDays = 365;
#else
constexpr int kUsualDays = 10;  // unoptimised, and perhaps under a sanitizer
#endif

int number_from(const char* variable, int usual) {
  const char* text = std::getenv(variable);  // NOLINT(concurrency-mt-unsafe)
  return text != nullptr ? static_cast<int>(parse_decimal(text, 0).value()) : usual;
}

// Without SQLite's caches, which fill up to a fixed size.
std::int64_t heap_in_use() {
  const auto heap = ::mallinfo2();
  if (heap.arena == 0) return 0;  // a sanitizer has the heap
  return static_cast<std::int64_t>(heap.uordblks + heap.hblkhd) - sqlite3_memory_used();
}

class Year : public testing::Test {
 protected:
  enum class Mishap : std::uint8_t {
    kSilentMeter,
    kReplacedMeter,
    kMeterClockStep,
    kClockStep,
    kLinkDown,
    kPowerCut,
    kBootWithoutTime
  };

  std::chrono::seconds up_to(std::chrono::seconds most) {
    return std::chrono::seconds(1 + random() % static_cast<std::uint32_t>(most.count()));
  }

  // A boundary needs the poll before it too, and a silent meter is asked less often.
  static HourRange around(Instant from, Instant to) {
    return {hour_of(from) - 1h, hour_from(to) + 3h};
  }
  void spoil_all_polls(Instant from) {
    for (auto& spans : unpolled) spans.push_back(around(from, plant.now()));
  }

  void strike(Mishap mishap) {
    const std::size_t index = random() % kYearMeters;
    sim::Meter& meter = *plant.meters[index];
    const Instant now = plant.now();
    switch (mishap) {
      case Mishap::kSilentMeter: {
        const Instant until = std::min(now + up_to(random() % 4 == 0 ? 240h : 12h), end - 12h);
        meter.inject({.kind = sim::FaultKind::kSilence, .from = now, .until = until});
        unpolled[index].push_back(around(now, until));
        break;
      }
      case Mishap::kReplacedMeter: replace(index); break;
      case Mishap::kMeterClockStep:
        meter.inject({.kind = sim::FaultKind::kClockStep,
                      .from = now,
                      .value = (meter.clock().steps().size() + index) % 2 == 0 ? 20.0 : -20.0});
        break;
      case Mishap::kClockStep:
        plant.line.clock.set_wall_error(random() % 2 == 0 ? up_to(10min) : -up_to(10min));
        plant.leap_to(now + up_to(3h));
        plant.line.clock.set_wall_error({});
        plant.leap_to(plant.now() + 1min);
        spoil_all_polls(now);
        break;
      case Mishap::kLinkDown: link_back = now + up_to(120h); break;
      case Mishap::kPowerCut:
        plant.power_cut(
            std::min<std::chrono::seconds>(up_to(random() % 4 == 0 ? 96h : 1h), (end - now) / 8));
        spoil_all_polls(now);
        break;
      case Mishap::kBootWithoutTime: boot_without_time(); break;
    }
  }

  // What the old meter had not delivered went with it.
  void replace(std::size_t index) {
    const Instant now = plant.now();
    plant.meters[index]->inject({.kind = sim::FaultKind::kReplacement, .from = now});
    HourRange span = around(now - 1h, now);
    for (auto& earlier : std::views::reverse(unpolled[index])) {
      if (earlier.to > span.from)
        span = {std::min(span.from, earlier.from), std::max(span.to, earlier.to)};
    }
    unpolled[index].push_back(span);
    lost[index].push_back(span);
  }

  void boot_without_time() {
    const Instant began = plant.now();
    plant.power_cut(5min);
    plant.station.clock.in_sync = false;
    plant.line.clock.set_wall_error(-up_to(24h * 400));
    plant.leap_to(plant.now() + up_to(6h));
    plant.station.clock.in_sync = true;
    plant.line.clock.set_wall_error({});
    plant.leap_to(plant.now() + 1min);
    spoil_all_polls(began);
  }

  // The kinds of mishap take turns, so that a short run meets them all.
  void live_until(Instant until, Mishap last_kind) {
    const auto longest_calm = std::min<std::chrono::seconds>(72h, (end - start) / 12);
    while (plant.now() < until) {
      plant.link_up = plant.now() >= link_back;
      plant.leap_to(std::min(until, plant.now() + up_to(longest_calm)));
      plant.run_upkeep();
      if (plant.now() >= until) break;
      strike(Mishap::kSilentMeter);
      strike(Mishap(mishaps++ % (unsigned(last_kind) + 1)));
    }
    plant.link_up = true;
  }

  bool is_recoverable(std::size_t index, Hour hour) const {
    const auto& spans = plant.line.meters[index].model->has_profile() ? lost : unpolled;
    return hour > hour_from(start) &&
           std::ranges::none_of(spans[index], [&](HourRange span) { return span.contains(hour); });
  }

  void expect_measured_and_true(std::size_t index) {
    const auto hours = plant.station.hours(Plant::name(index));
    ASSERT_EQ(hours.size(), (HourRange{hour_from(start), hour_of(plant.now())}.size()));
    int wrong = 0;
    for (const auto& [channel, revision, value] : hours) {
      ASSERT_TRUE(value.energy);
      if (!is_recoverable(index, value.start)) continue;
      ++recoverable;
      const Wh truth = plant.meters[index]->true_energy(value.start, value.start + 1h) / 1'000'000;
      // Some registers count in steps of 100 Wh, and a poll comes up to 30 s after the hour.
      if (value.quality == metering::Quality::kMeasured && std::abs(*value.energy - truth) <= 130)
        continue;
      if (++wrong > 3) continue;
      ADD_FAILURE() << TimeZone::moscow().format(value.start) << " is " << *value.energy << " Wh, "
                    << metering::kQualityNames(value.quality) << "; the meter passed " << truth;
    }
    EXPECT_EQ(wrong, 0);
  }

  void expect_same_at_centre(std::size_t index) {
    const auto gateway = receiver::find_gateway(*plant.centre, "test");
    const auto point = receiver::find_point(*plant.centre, gateway, Plant::name(index));
    for (const Channel channel : kChannels) {
      EXPECT_TRUE(receiver::profile_of(*plant.centre, point, channel, {kFirstHour, kEndOfTime}) ==
                  plant.station.hours(point.name, {kFirstHour, kEndOfTime}, channel))
          << kChannelNames(channel);
    }
  }

  void expect_same_events() {
    const auto gateway = receiver::find_gateway(*plant.centre, "test");
    std::map<std::int64_t, metering::Event> held;
    for (const auto& one : receiver::events_of(*plant.centre, gateway, kFirstHour, kEndOfTime)) {
      held[one.event.id] = one.event;
    }
    plant.station.gateway().transact([&](service::Ledger& ledger) {
      const auto events = ledger.store.events.list();
      EXPECT_EQ(held.size(), events.size());
      for (const auto& event : events) EXPECT_TRUE(held[event.id] == event) << event.kind;
      EXPECT_EQ(ledger.store.queue.backlog().records + ledger.store.queue.backlog().set_aside, 0);
    });
  }

  const Instant start = at("2025-12-31T23:30");
  const Instant end = start + std::chrono::days(number_from("METERGATE_YEAR_DAYS", kUsualDays));
  std::mt19937 random{static_cast<std::uint32_t>(number_from("METERGATE_YEAR_SEED", 1))};
  Plant plant{start, kYearMeters, Plant::mixed_models(), 1h};
  std::array<std::vector<HourRange>, kYearMeters> unpolled;
  std::array<std::vector<HourRange>, kYearMeters> lost;  // from a stored profile too
  Instant link_back;
  unsigned mishaps = 0;
  std::size_t recoverable = 0;
};

TEST_F(Year, EveryRecoverableHourIsMeasuredAndAtTheCentreInFlatMemory) {
  live_until(start + (end - start) * 2 / 3, Mishap::kBootWithoutTime);
  // A restart would hide a leak, so the last third has none.
  plant.leap_to(plant.now() + 6h);
  const std::int64_t heap = heap_in_use();
  live_until(end - 12h, Mishap::kLinkDown);
  plant.leap_to(end - 6h);
  plant.leap_to(end);
  const std::int64_t growth = heap_in_use() - heap;
  EXPECT_LT(growth, 256 * 1024);

  for (std::size_t index = 0; index < kYearMeters; ++index) {
    SCOPED_TRACE(Plant::name(index) + ", " + plant.line.meters[index].model->name);
    expect_measured_and_true(index);
    expect_same_at_centre(index);
  }
  expect_same_events();
  const std::size_t all = kYearMeters * HourRange{hour_from(start), hour_of(end)}.size();
  EXPECT_GT(recoverable, all * 2 / 3);
  EXPECT_THAT(plant.station.events("processing-failed"), testing::IsEmpty());
  for (const char* kind : {"meter-offline", "meter-replaced", "clock-stepped", "clock-untrusted"}) {
    EXPECT_FALSE(plant.station.events(kind).empty()) << kind;
  }
  fmt::print("{} rounds of mishaps; {} of {} hours recoverable; the heap grew by {} bytes\n",
             mishaps, recoverable, all, growth);
}

}  // namespace
}  // namespace metergate::test
