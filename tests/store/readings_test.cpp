#include <limits>

#include "gateway/store/store.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::store {
namespace {

TEST(Readings, ComeBackExactlyAsTheyWereShown) {
  Store store(":memory:", test::at("2026-03-02"));
  Readings readings = store.readings(store.meters.find_or_add("feeder", {}));
  const Hour hour = test::hour("2026-03-01");
  const Energies shown{{0, 5 * kMicroWhPerKwh, 100'001, std::numeric_limits<MicroWh>::max()}};
  readings.put(RegisterRow{hour, metering::Source::kPoll, shown});
  readings.put(IntervalRow{{hour, 30min, shown}});

  EXPECT_EQ(readings.register_rows(hour, hour).at(0).shown, shown);
  EXPECT_EQ(readings.interval_rows({hour, hour + 1h}).at(0).interval.energy, shown);
  EXPECT_EQ(readings.slots(Channel::kActiveExport, {hour, hour + 1h}).at(0).energy,
            5 * kMicroWhPerKwh);
}

TEST(Readings, ARestatedValueStaysOnRecord) {
  Store store(":memory:", test::at("2026-03-02"));
  Readings readings = store.readings(store.meters.find_or_add("feeder", {}));
  const Instant time = test::at("2026-03-01");
  for (const MicroWh shown : {7, 7, 9})
    readings.put(RegisterRow{time, metering::Source::kFile, {{shown}}});
  EXPECT_EQ(readings.register_rows(time, time).at(0).shown[Channel::kActiveImport], 9);
  EXPECT_EQ(store.database.value<std::string>("SELECT group_concat(value0) FROM restated"), "7");
}

}  // namespace
}  // namespace metergate::store
