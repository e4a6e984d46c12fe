#include "gateway/analysis/flags.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/analysis/office.hpp"

namespace metergate::analysis {
namespace {

using test::hour;
using testing::ElementsAre;
using testing::IsEmpty;

// "zero-run 03-04T05 12": the kind, the start and the length in hours.
std::vector<std::string> flags_of(const Office& office) {
  std::vector<std::string> lines;
  for (const auto& flag : find_flags(office.series())) {
    lines.push_back(fmt::format("{} {} {}", kKindNames(flag.kind),
                                TimeZone::moscow().format(flag.from).substr(5, 8),
                                flag.to ? std::to_string((*flag.to - flag.from) / 1h) : "open"));
  }
  return lines;
}

TEST(Flags, AYearOfAnOrdinaryOfficeRaisesNone) { EXPECT_THAT(flags_of(Office(365)), IsEmpty()); }

TEST(Flags, ARunIsOneFindingHoweverLong) {
  Office office(200);
  office.set(hour("2025-03-04T05:00"), 2000, 17'000);
  office.set(hour("2025-03-04T09:00"), 3, std::nullopt);
  office.set(hour("2025-03-04T05:00") + 2000h, 400, 0);
  office.set(office.series().range().to - 3h, 3, 0);
  EXPECT_THAT(flags_of(office), ElementsAre("stuck-run 03-04T05 2000", "zero-run 05-26T13 400",
                                            "zero-run 07-31T21 open"));
}

TEST(Flags, AnEarlierFaultDoesNotHideTheNext) {
  Office office(90);
  office.set(hour("2025-03-01"), 100, 17'000);
  office.set(hour("2025-03-10"), 12, 15'000);
  office.set(hour("2025-03-12T01:00"), 23, 0);
  office.set(hour("2025-03-14T01:00"), 23, 0);
  office.set(hour("2025-03-17T03:00"), 1, 900'000);
  office.set(hour("2025-03-19T03:00"), 1, 36'000);  // less than any working hour
  EXPECT_THAT(flags_of(office),
              ElementsAre("stuck-run 03-01T00 100", "stuck-run 03-10T00 12", "zero-run 03-12T01 23",
                          "zero-run 03-14T01 23", "spike 03-17T03 1", "spike 03-19T03 1"));
}

TEST(Flags, ASurgeIsToldOnce) {
  Office office(60);
  for (int later = 0; later < 6; ++later)
    office.set(hour("2025-03-04T05:00") + 1h * later, 1, 400'000 + later);
  EXPECT_THAT(flags_of(office), ElementsAre("spike 03-04T05 1"));
}

TEST(Flags, ASiteThatIsOffAtNightIsFlaggedOnlyForALongStop) {
  Office office(150);
  for (auto& value : office.values) value = value < 25'000 ? 0 : *value;
  office.set(hour("2025-04-07"), 24 * 14, 0);
  // Its first night and its first weekend are news; its holidays are not.
  EXPECT_THAT(flags_of(office),
              ElementsAre("zero-run 01-13T00 8", "zero-run 01-17T18 62", "zero-run 04-04T18 398"));
}

TEST(Flags, AFlatLoadAndACoarseRegisterAreNotStuck) {
  Office office(90);
  for (auto& value : office.values) value = value < 25'000 ? 100 : 200;
  EXPECT_THAT(flags_of(office), IsEmpty());
}

TEST(Flags, AVerdictNeedsOnlyTheLookBack) {
  Office office(150);
  std::mt19937 random(3);
  const std::array<std::optional<Wh>, 4> faults{0, 17'000, 700'000, std::nullopt};
  for (std::size_t fault = 0; fault < 24; ++fault) {
    const Hour from = office.first + 1h * (random() % 3000);
    office.set(from, 1 + static_cast<int>(random() % (fault < 2 ? 500 : 40)), faults[fault % 4]);
  }
  std::size_t raised = 0;
  for (Hour each = office.first; each < office.series().range().to; ++each) {
    const auto whole = judge_hour(office.series(), each);
    const auto bounded = judge_hour(office.part(each - kFlagLookBack, each + 1h), each);
    ASSERT_EQ(bounded.raised, whole.raised);
    ASSERT_EQ(bounded.ends_run, whole.ends_run);
    raised += whole.raised.size();
  }
  EXPECT_GT(raised, 8U);
}

}  // namespace
}  // namespace metergate::analysis
