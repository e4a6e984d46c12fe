#include "gateway/config/site.hpp"

#include <gmock/gmock.h>

#include "gateway/base/encoding.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::config {
namespace {

using testing::AllOf;
using testing::HasSubstr;

constexpr const char* kSite = R"([gateway]
id = "ps-north"
timezone = "Europe/Moscow"
state_dir = "state"
[[bus]]
name = "rs485-1"
device = "/dev/ttyS1"
baud = 9600
[[meter]]
name = "Фидер 1"
model = "mercury-234"
bus = "rs485-1"
address = 17
ct = "200/5"
[[meter]]
name = "check"
model = "abb-a44"
bus = "rs485-1"
address = 18
ct = "200/5"
[[point]]
name = "shop"
meter = "Фидер 1"
control_meter = "check"
since = 2025-01-01
max_power_kw = 150.5
[[contract]]
name = "c-17"
points = ["shop"]
price_category = 4
)";

std::string mistake(const std::string& right, const std::string& wrong) {
  std::string text = kSite;
  text.replace(text.find(right), right.size(), wrong);
  return test::refusal([&] { parse_site(text, "site.toml"); });
}

TEST(Site, AppliesARatioOnlyToSecondaryValues) {
  const Site site = parse_site(kSite, "/etc/metergate/site.toml");
  EXPECT_EQ(site.gateway.state_dir, "/etc/metergate/state");
  EXPECT_EQ(site.meter("Фидер 1").applied.ratio(), Ratio(40, 1));
  EXPECT_EQ(site.meter("check").applied.ratio(), Ratio());
  EXPECT_EQ(site.point("shop").terms.max_power, 150'500);
  EXPECT_EQ(site.point("shop").terms.price_category, 4);
  EXPECT_EQ(site.point("shop").terms.published.from, test::hour("2025-01-01"));
}

TEST(Site, ReadsAsWindowsSavesIt) {
  std::string text;
  for (const char c : std::string_view(kSite)) text += c == '\n' ? "\r\n" : std::string(1, c);
  for (const std::string& bytes : {"\xEF\xBB\xBF" + text, *recode(text, "UTF-8", "UTF-16"),
                                   *recode(text, "UTF-8", "WINDOWS-1251")}) {
    EXPECT_EQ(parse_site(bytes, "site.toml").meters.at(0).name, "Фидер 1");
  }
}

TEST(Site, OneStrayByteDoesNotGarbleEveryName) {
  EXPECT_THAT(mistake("baud = 9600", "baud = 9600 # \xE0"),
              HasSubstr("site.toml:8: the file is UTF-8, but this line is not"));
}

TEST(Site, AMistakeGetsItsFileLineAndMend) {
  EXPECT_THAT(mistake("baud", "boud"), AllOf(HasSubstr("site.toml:8: unknown key \"boud\""),
                                             HasSubstr("did you mean \"baud\"")));
  EXPECT_THAT(mistake("address = 18", "address = 17"),
              AllOf(HasSubstr("site.toml:19: address 17"), HasSubstr("Фидер 1")));
  EXPECT_THAT(mistake("\"200/5\"", "\"200/0\""), HasSubstr("site.toml:14: ct must be a ratio"));
  EXPECT_THAT(mistake("\"200/5\"", "\"5/200\""), HasSubstr("primary value first"));
  EXPECT_THAT(mistake("abb-a44", "eastron-sdm360"), AllOf(HasSubstr("site.toml:17: unknown model"),
                                                          HasSubstr("did you mean \"eastron-sdm")));
  EXPECT_THAT(mistake("Europe/Moscow", "Europe/Moskow"),
              HasSubstr("did you mean \"Europe/Moscow\""));
  EXPECT_THAT(mistake("Europe/Moscow", "Asia/Kolkata"), HasSubstr("whole number of hours"));
  EXPECT_THAT(mistake("ps-north", "ps/north"), HasSubstr("site.toml:2: id is"));
  EXPECT_THAT(mistake("control_meter = \"check\"", "control_meter = \"chek\""),
              HasSubstr("site.toml:24: there is no meter \"chek\""));
  EXPECT_THAT(mistake("name = \"check\"", "name = \"Фидер 1\""),
              HasSubstr("site.toml:16: there is already a meter"));
  EXPECT_THAT(mistake("since = 2025-01-01", ""), HasSubstr("lacks \"since\""));
  EXPECT_THAT(mistake("150.5", "150,5"), HasSubstr("site.toml:26:"));
  EXPECT_THAT(mistake("150.5", "-1"), HasSubstr("above 0"));
  EXPECT_THAT(mistake("[[point]]", "[point]"), HasSubstr("each written [[point]]"));
  EXPECT_THAT(mistake("mercury-234", "manual"), HasSubstr("is not polled; remove bus"));
}

TEST(Site, RefusesEndlessNestingQuickly) {
  std::string key = "a";
  for (int i = 0; i < 100'000; ++i) key += ".a";
  EXPECT_THAT(mistake("baud", key), HasSubstr("site.toml:8: more than 500 dots"));
  EXPECT_THAT(mistake("9600", std::string(100'000, '[')), HasSubstr("site.toml:8:"));
}

}  // namespace
}  // namespace metergate::config
