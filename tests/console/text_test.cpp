#include <gmock/gmock.h>

#include <sstream>

#include "gateway/base/encoding.hpp"
#include "gateway/console/arguments.hpp"
#include "gateway/console/day_chart.hpp"

namespace metergate::console {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

std::size_t widest_line(const std::string& text) {
  std::size_t widest = 0;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) widest = std::max(widest, width_of(line));
  return widest;
}

TEST(Table, WrapsLongNamesAndLosesNothing) {
  std::string name;
  for (int i = 0; i < 50; ++i) name += "щ";
  const std::string text =
      table({{"a", "kwh", "b"}, {name, "123456789.125", std::string(100, 'z')}});
  EXPECT_LE(widest_line(text), kWidth);
  EXPECT_TRUE(is_utf8(text));
  EXPECT_THAT(text, HasSubstr("123456789.125"));
  EXPECT_EQ(std::ranges::count(text, 'z'), 100);
  EXPECT_EQ(std::ranges::count(text, '\x89'), 50);
}

TEST(Table, ShowsNoControlCharacter) { EXPECT_EQ(table({{"a"}, {"\033[2J"}}), "a\n?[2J\n"); }

TEST(DayChart, FitsADayOf25HoursAndTellsZeroFromMissing) {
  Json day{
      {"point", "shop"}, {"date", "2026-10-25"}, {"channel", "active-import"}, {"total_kwh", "0"}};
  for (int i = 0; i < 25; ++i) {
    day["hours"].push_back({{"start", fmt::format("2026-10-25T{:02}:00+01:00", i > 2 ? i - 1 : i)},
                            {"kwh", i == 1 ? Json() : Json(i == 0 ? "0.000" : "499999.000")},
                            {"quality", i == 1 ? "missing" : "measured"},
                            {"method", i == 1 ? "" : "meter"}});
  }
  const std::string chart = day_chart(day);
  EXPECT_LE(widest_line(chart), kWidth);
  EXPECT_THAT(chart, HasSubstr("|__??####"));
  EXPECT_THAT(chart, HasSubstr("01:00-02:00 missing"));
}

TEST(Arguments, CommonOptionsGoAnywhere) {
  const Invocation call =
      parse_arguments({"--format=json", "read", "-c", "a.toml", "--now", "--", "-1"});
  EXPECT_EQ(call.command->name, "read");
  EXPECT_EQ(call.config, "a.toml");
  EXPECT_EQ(call.format, Format::kJson);
  EXPECT_EQ(call.arguments, (std::map<std::string, std::string>{{"meter", "-1"}, {"now", ""}}));
}

TEST(Arguments, AMistakeNamesItsMend) {
  const std::vector<std::pair<Row, std::string>> mistakes{
      {{"stauts"}, "did you mean \"status\"?"},
      {{"act", "ad"}, "did you mean \"act add\"?"},
      {{"act"}, "add, list, withdraw"},
      {{"day", "--pont", "shop"}, "did you mean \"--point\"?"},
      {{"day", "shop"}, "did you mean \"--point shop\"?"},
      {{"day", "--point", "--date", "2026-03-02"}, "--point needs its NAME"},
      {{"day", "--point", "a", "--point", "b"}, "given twice"},
      {{"profile", "--point", "shop"}, "needs --from, --to"},
      {{"status", "--watch=no"}, "takes no value"},
      {{""}, "there is no command"}};
  for (const auto& mistake : mistakes) {
    EXPECT_THAT([&] { parse_arguments(mistake.first); },
                ThrowsMessage<InputError>(HasSubstr(mistake.second)));
  }
}

}  // namespace
}  // namespace metergate::console
