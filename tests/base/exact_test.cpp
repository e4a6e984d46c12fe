#include "gateway/base/exact.hpp"

#include "gateway/base/units.hpp"
#include "tests/support/scratch.hpp"

namespace metergate {
namespace {

TEST(Exact, RoundsHalvesAwayFromZero) {
  EXPECT_EQ(mul_div(5, 1, 2), 3);
  EXPECT_EQ(mul_div(-5, 1, 2), -3);
  EXPECT_EQ(mul_div(7, 1, 3), 2);
}

TEST(Exact, KeepsAProductWiderThan64Bits) {
  EXPECT_EQ(mul_div(9'000'000'000'000'000'001, 1'000'000, 2'000'000), 4'500'000'000'000'000'001);
  EXPECT_THROW(mul_div(9'000'000'000'000'000'000, 2, 1), Failure);
}

TEST(Exact, ParsesDecimalsWithoutFloatingPoint) {
  EXPECT_EQ(parse_decimal("12.3455", 3), 12346);
  EXPECT_EQ(parse_decimal("-.5", 1), -5);
  EXPECT_EQ(parse_decimal("1.2e3", 0), 1200);
  EXPECT_EQ(parse_decimal("5E-04", 3), 1);
  for (const char* bad : {"", ".", "1,5", "nan", "inf", "1e", "1.2.3", "--1", "1e30"}) {
    EXPECT_EQ(parse_decimal(bad, 3), std::nullopt) << bad;
  }
}

TEST(Exact, FormatsDecimals) {
  EXPECT_EQ(format_decimal(5, 3), "0.005");
  EXPECT_EQ(format_decimal(-14400, 2), "-144.00");
  EXPECT_EQ(format_trimmed(12300, 3), "12.3");
  EXPECT_EQ(format_shown_kwh(5 * kMicroWhPerKwh), "5.000");
}

TEST(Ratio, IsAnExactFraction) {
  EXPECT_EQ(Ratio::parse("200/5"), Ratio(40, 1));
  EXPECT_EQ(Ratio::parse("6300 / 57.7"), Ratio(63000, 577));
  for (const char* bad : {"200/0", "0/5", "200:5", "-200/5", "", "200/5/1", "1/0.0001"}) {
    EXPECT_EQ(Ratio::parse(bad), std::nullopt) << bad;
  }
}

TEST(Ratio, IsAppliedBeforeRounding) { EXPECT_EQ(to_primary(400'000, Ratio(100, 3)), 13); }

}  // namespace
}  // namespace metergate
