#include <gmock/gmock.h>

#include "drivers/meter/meter_settings.hpp"
#include "tests/rig/rig.hpp"
#include "tests/support/scratch.hpp"

namespace metergate::meter {
namespace {

using rig::shipped_models;
using test::refusal;
using testing::HasSubstr;

constexpr std::string_view kSmallModel = R"(values = "secondary"
max_power_kw = 20
function = 4
word_order = "high-first"
[energy]
active_import = 0x48
type = "f32"
scale_kwh = 1
)";

std::string changed(std::string_view from, std::string_view to) {
  std::string text(kSmallModel);
  return text.replace(text.find(from), from.size(), to);
}

TEST(Models, AreFoundByNameOrAliasInAnySpelling) {
  EXPECT_EQ(shipped_models().names().size(), 16U);
  EXPECT_EQ(shipped_models().find("Janitza UMG-96")->name, "janitza-umg96");
  EXPECT_EQ(shipped_models().find("SDM630")->name, "eastron-sdm630");
  EXPECT_EQ(shipped_models().find("Меркурий 234")->name, "mercury-234");
  EXPECT_EQ(shipped_models().find("sdm63"), nullptr);
  EXPECT_EQ(shipped_models().find(""), nullptr);
}

TEST(Models, OnlyThoseWithRatiosOfTheirOwnArePrimary) {
  std::vector<std::string> primary = shipped_models().names();
  std::erase_if(primary,
                [](const std::string& name) { return !shipped_models().find(name)->primary(); });
  EXPECT_THAT(primary,
              testing::ElementsAre("abb-a44", "abb-b24", "janitza-umg96", "schneider-iem3255",
                                   "schneider-pm5xxx", "wb-map3e", "wb-map3e-fw1"));
}

TEST(Models, AFloatsStepGrowsWithTheReading) {
  const Model& sdm = *shipped_models().find("eastron-sdm630");
  EXPECT_EQ(sdm.step_at(100 * kMicroWhPerKwh), kMicroWhPerWh);
  EXPECT_EQ(sdm.step_at(100'000 * kMicroWhPerKwh), 7'812'500);
  EXPECT_EQ(sdm.step_at(1'000'000 * kMicroWhPerKwh), 62'500'000);
  EXPECT_EQ(shipped_models().find("abb-a44")->step_at(1'000'000 * kMicroWhPerKwh),
            10 * kMicroWhPerWh);
}

TEST(Models, TheModulusComesFromTheTypeUnlessItIsGiven) {
  EXPECT_EQ(shipped_models().find("em340")->modulus, 100 * kMicroWhPerWh << 31);
  EXPECT_EQ(shipped_models().find("abb-a44")->modulus, std::nullopt);
  const auto text = std::string(kSmallModel) + "modulus_kwh = 100000";
  EXPECT_EQ(read_model(TomlSection::parse(text, "m.toml"), "m").modulus, 100'000 * kMicroWhPerKwh);
}

TEST(Models, ADroppedInFileIsPolled) {
  const test::Scratch scratch;
  scratch.write("my-meter.toml", kSmallModel);
  rig::Rig rig(test::at("2026-03-02T10:20"));
  rig.add("m", {.load = {}});
  rig.meters[0].model = ModelLibrary::load({scratch.path(), "/no/such/folder"}).find("my-meter");
  rig.run_for(1s);
  EXPECT_EQ(rig.all<acquisition::Poll>().at(0).energy, (Energies{{5000 * kMicroWhPerKwh}}));
}

TEST(Models, AMistakeNamesItsLineAndTheMend) {
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {changed("word_order", "wordorder"), "m.toml:4: unknown key \"wordorder\""},
      {changed("values = \"secondary\"", ""), "lacks values"},
      {changed("f32", "float"), "m.toml:7: type cannot be \"float\"; use one of: u16"},
      {changed("function = 4", "function = 6"),
       "m.toml:3: function must be a whole number from 3 to 4"},
      {changed("active_import", "active_export"), "lacks \"active_import\""},
      {changed("0x48", "65535"), "m.toml:6: the value runs past"},
      {changed("scale_kwh = 1", "scale_kwh = 0"), "m.toml:8: scale_kwh is one count"},
      {changed("type", "active_export = 0x49\ntype"),
       "m.toml:7: the value at 73 overlaps the one at 72"},
      {changed("function", "sentinels = [\"FFFF\"]\nfunction"), "m.toml:3: a sentinel is"},
      {changed("function", "max_registers = 1\nfunction"), "raise max_registers"},
      {std::string(kSmallModel) + "[voltage]\naddresses = [0, 2, 4, 6]\ntype = \"f32\"",
       "m.toml:10: addresses must"}};
  for (const auto& [text, message] : mistakes) {
    const auto file = TomlSection::parse(text, "m.toml");
    EXPECT_THAT(refusal([&] { read_model(file, "m"); }), HasSubstr(message));
  }
}

MeterSettings meter_of(const std::string& keys, std::string_view model,
                       link::Transport transport = link::Transport::kSerial) {
  return read_meter_settings(TomlSection::parse("name = \"m\"\n" + keys, "site.toml"),
                             shipped_models().find(model), {.name = "b", .transport = transport});
}

TEST(MeterSettings, AreEqualWhenAReloadChangesNothing) {
  const MeterSettings meter =
      meter_of("address = 17\npoll_s = 0.5\ncorrect_clock = true", "mercury-234");
  EXPECT_EQ(meter.poll, 500ms);
  MeterSettings reloaded = meter;
  reloaded.model = ModelLibrary::load().find("mercury-234");
  EXPECT_EQ(meter, reloaded);
  reloaded.password = "123456";
  EXPECT_NE(meter, reloaded);
}

TEST(MeterSettings, AMistakeNamesItsLineAndTheMend) {
  EXPECT_THAT(refusal([] { meter_of("address = 0", "abb-a44"); }),
              HasSubstr("site.toml:2: address must be from 1 to 247, since 0"));
  EXPECT_THAT(refusal([] { meter_of("address = 359", "mercury-230"); }),
              HasSubstr("or the last two"));
  EXPECT_THAT(refusal([] { meter_of("address = 1\npoll_s = 0", "abb-a44"); }),
              HasSubstr("site.toml:3: poll_s must"));
  EXPECT_THAT(refusal([] { meter_of("address = 1\npassword = \"123\"", "mercury-230"); }),
              HasSubstr("six digits"));
  EXPECT_THAT(refusal([] { meter_of("address = 1\ncorrect_clock = true", "sdm630"); }),
              HasSubstr("cannot set the clock"));
  EXPECT_THAT(refusal([] { meter_of("address = 1", "mercury-230", link::Transport::kModbusTcp); }),
              HasSubstr("rtu_over_tcp"));
  EXPECT_EQ(meter_of("address = 255", "abb-a44", link::Transport::kModbusTcp).address, 255);
}

}  // namespace
}  // namespace metergate::meter
