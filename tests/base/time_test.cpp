#include "gateway/base/time.hpp"

#include <gmock/gmock.h>

#include "tests/support/scratch.hpp"

namespace metergate {
namespace {

TEST(Time, ReadsAndWritesIso8601) {
  const TimeZone& moscow = TimeZone::moscow();
  for (const char* text : {"2026-03-02T10:00", "2026-03-02 10:00:00.000", "2026-03-02T07:00Z",
                           "2026-03-02T12:00+0500"}) {
    EXPECT_EQ(moscow.format(moscow.parse(text)), "2026-03-02T10:00+03:00") << text;
  }
  EXPECT_EQ(moscow.parse("2026-03-01T24:00"), moscow.parse("2026-03-02"));
  EXPECT_EQ(moscow.format(moscow.parse("2106-03-02T10:00:05")), "2106-03-02T10:00:05+03:00");
  for (const char* bad :
       {"", "2026-02-30", "02.03.2026", "2026-03-02T25:00", "2026-03-02T10:00x"}) {
    EXPECT_THROW(moscow.parse(bad), InputError) << bad;
  }
}

TEST(Time, ALocalTimeAtAClockChangeNeedsItsOffset) {
  const TimeZone berlin = TimeZone::named("Europe/Berlin").value();
  EXPECT_THAT(test::refusal([&] { berlin.parse("2026-10-25T02:30"); }),
              testing::HasSubstr("twice"));
  EXPECT_THAT(test::refusal([&] { berlin.parse("2026-03-29T02:30"); }),
              testing::HasSubstr("never"));
  EXPECT_EQ(berlin.hours_of(*parse_date("2026-10-25")).size(), 25);
  EXPECT_EQ(berlin.hours_of(*parse_month("2026-03")).size(), 743);
}

}  // namespace
}  // namespace metergate
