#include "gateway/base/encoding.hpp"
#include "gateway/exchange/calendar_file.hpp"
#include "gateway/exchange/day_table.hpp"
#include "gateway/exchange/xml80020_writer.hpp"
#include "gateway/exchange/zip_archive.hpp"
#include "tests/billing/months.hpp"
#include "tests/exchange/reading.hpp"

namespace metergate::exchange {
namespace {

using namespace metergate::test;
using metering::Quality;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

std::string message_with(std::string_view points, std::string_view kind = "80020") {
  return *recode(fmt::format(R"(<?xml version="1.0" encoding="windows-1251"?>
<message class="{}"><area>{}</area><datetime><day>20260302</day></datetime></message>)",
                             kind, points),
                 "UTF-8", "WINDOWS-1251");
}

constexpr std::string_view kTwoPoints = R"(
<measuringpoint code="11" name="Ввод 1"><measuringchannel code="03">
<period start="2330" end="0000"><value>4</value></period></measuringchannel>
<measuringchannel code="01"><period start="0000" end="0030"><value status="1">9</value></period>
<period start="2330" end="0000"><value status="0">7</value></period></measuringchannel>
</measuringpoint>
<deliverygroup code="G1"><period start="0100" end="0200"><value>2,5</value></period></deliverygroup>)";

TEST(Read80020, TakesOnePointInMoscowTime) {
  const ReadOptions options{.zone = *TimeZone::named("Asia/Omsk"), .code = "11"};
  const MeterFile file = read_bytes(message_with(kTwoPoints), options);
  EXPECT_THAT(listed(file), ElementsAre("2026-03-02T23:30 30 7.000"));
  EXPECT_THAT(listed(file, Channel::kReactiveImport), ElementsAre("2026-03-02T23:30 30 4.000"));
  EXPECT_TRUE(file.intervals[0].primary);
  EXPECT_THAT(file.notes, Contains(HasSubstr("status 1")));

  const MeterFile group = read_bytes(message_with(kTwoPoints, "80040"), {.code = "G1"});
  EXPECT_EQ(group.format, FileFormat::k80040);
  EXPECT_THAT(listed(group), ElementsAre("2026-03-02T01:00 60 2.500"));
}

TEST(Read80020, NamesTheCause) {
  EXPECT_THAT(read_refusal(message_with(kTwoPoints)), HasSubstr("11 \"Ввод 1\""));
  EXPECT_THAT(read_refusal(message_with(kTwoPoints), {.code = "12"}),
              HasSubstr("no point has the code"));
  EXPECT_THAT(read_refusal(message_with(kTwoPoints).substr(0, 300)), HasSubstr("cut short"));
  EXPECT_THAT(read_refusal(message_with(R"(<deliverygroup code="G">
<period start="0000" end="0100"><value>-1</value></period></deliverygroup>)")),
              HasSubstr("f.csv:3: -1.000 is negative"));
}

Day80020 april_message(int day, Layout80020 layout, Wh each_hour) {
  Day80020 message{
      *make_date(2026, 4, day), at("2026-05-01T03:00"), 5, layout, {"7700000001", "ООО «Ω & Ко»"}};
  message.points.push_back({"11", "Цех <1>"});
  message.points[0].hours[Channel::kActiveImport] =
      measured_hours(hours_for_80020(message.day), steady(each_hour));
  return message;
}

TEST(Write80020, CarriesTheRemainderThroughTheMonth) {
  for (const Layout80020 layout : {Layout80020::kHours, Layout80020::kHalfHours}) {
    MicroWh total = 0;
    for (int day = 1; day <= 10; ++day) {
      for (const auto& interval :
           read_bytes(write_80020(april_message(day, layout, 310))).intervals) {
        const MicroWh value = *interval.energy[Channel::kActiveImport];
        EXPECT_TRUE(value == 0 || value == kMicroWhPerKwh);
        total += value;
      }
    }
    EXPECT_EQ(total, 74 * kMicroWhPerKwh);  // 74.4; each day alone would round to 7
  }
}

TEST(Write80020, MarksFilledAndMissingHoursAndKeepsNamesAsText) {
  Day80020 message = april_message(1, Layout80020::kRetail, 1250);
  auto& hours = message.points[0].hours[Channel::kActiveImport];
  fill(hours[1], Quality::kReconciled);
  hours.pop_back();
  const std::string xml = *recode(write_80020(message), "WINDOWS-1251", "UTF-8");
  EXPECT_THAT(xml, HasSubstr(R"(<accountpoint code="11" name="Цех &lt;1&gt;">)"));
  EXPECT_THAT(xml, HasSubstr("ООО «&#937; &amp; Ко»"));
  EXPECT_THAT(xml, HasSubstr(R"(start="0000" end="0100"><value status="0">1,250<)"));
  EXPECT_THAT(xml, HasSubstr(R"(start="0100" end="0200"><value status="1">1,250<)"));
  EXPECT_THAT(xml, HasSubstr(R"(start="2300" end="0000"><value status="1"></value>)"));
  EXPECT_EQ(read_bytes(write_80020(message)).intervals.size(), 22);
  EXPECT_EQ(file_name_80020(message), "80020_7700000001_20260401_5.xml");
  message.sender.inn = "../1";
  EXPECT_THAT(refusal([&] { file_name_80020(message); }), HasSubstr("digits"));
}

TEST(MercuryExport, HasMeanPowerAtTheEndsOfIntervals) {
  const std::string page = *recode(R"(<HTML><script>var a = "<td>1";</script>
<H2>М234 (сетевой адрес - 5, серийный номер - 40112233)</H2><table>
<TR><TH>№<TH>P+, кВт<TH>P-, кВт<TH>Q+, квар<TH>Q-, квар<TH>Время<TH>Дата<TH>Период, мин.<TH>Примечание
<TR><TD>1<TD>0.5000<TD>0<TD>0.1000<TD>0<TD>23:00<TD>02.03.26<TD>30+30<TD>-
<TR><TD>2<TD>0.5000<TD>0<TD>0.1000<TD>0<TD>00:00<TD>02.03.26<TD>30<TD>-</TR></table>)",
                                   "UTF-8", "WINDOWS-1251");
  const MeterFile file = read_bytes(page);
  EXPECT_THAT(listed(file), ElementsAre("2026-03-02T22:00 60 0.500", "2026-03-02T23:30 30 0.250"));
  EXPECT_EQ(file.serial, "40112233");
  EXPECT_THAT(file.interval_lines, ElementsAre(4, 5));
  EXPECT_THAT(read_refusal(page.substr(0, page.size() - 20)), HasSubstr("ends inside its table"));
}

TEST(DayTable, ReadsBackWithoutItsFilledHours) {
  auto hours = measured_hours(TimeZone::moscow().hours_of(kApril), office_load);
  fill(hours[2], Quality::kSubstituted);
  fill(hours[3], Quality::kReconciled);
  const auto table_of = [&](Channel channel) {
    return make_day_table("=cmd|' <b>", kApril, channel, TimeZone::moscow(), hours);
  };
  for (const Channel channel : {Channel::kActiveImport, Channel::kReactiveExport}) {
    const DayTable table = table_of(channel);
    EXPECT_EQ(table.total(), 32'000 * kKwh);
    for (const std::string& bytes :
         {day_table_csv(table), day_table_csv(table, true), day_table_xlsx(table)}) {
      const MeterFile file = read_bytes(bytes);
      ASSERT_EQ(listed(file, channel).size(), 718);
      EXPECT_EQ(listed(file, channel)[6], "2026-04-01T08:00 60 100.000");
      EXPECT_TRUE(file.intervals[0].primary);
    }
  }
  hours[23] = {.start = hours[23].start};
  const DayTable table = table_of(Channel::kActiveImport);
  EXPECT_EQ(table.total(), std::nullopt);
  EXPECT_THAT(day_table_csv(table), HasSubstr(",20.000,,,02:00-04:00 23:00-24:00\n"));
}

std::string workbook_with(const std::string& rows, const std::string& second_rows = "") {
  return write_zip(
      {{"xl/workbook.xml",
        R"(<workbook><sheets><sheet name="Март" r:id="a"/><sheet name="Прочее" r:id="b"/></sheets></workbook>)"},
       {"xl/_rels/workbook.xml.rels",
        R"(<Relationships><Relationship Id="a" Target="1.xml"/><Relationship Id="b" Target="/xl/2.xml"/>
           <Relationship Type="x/sharedStrings" Target="s.xml"/><Relationship Type="x/styles" Target="f.xml"/></Relationships>)"},
       {"xl/s.xml", "<sst><si><t>Начало</t></si><si><r><t>кВт</t></r><r><t>·ч</t></r></si></sst>"},
       {"xl/f.xml",
        R"(<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>)"},
       {"xl/1.xml", "<x:worksheet><x:sheetData>" + rows + "</x:sheetData></x:worksheet>"},
       {"xl/2.xml", "<worksheet><sheetData>" + second_rows + "</sheetData></worksheet>"}});
}

TEST(Workbook, HasSharedStringsDatesAndNumbersAsText) {
  const std::string rows =
      R"(<row r="2"><c r="B2" t="s"><v>0</v></c><c r="D2" t="s"><v>1</v></c></row>
<row r="3"><c r="B3" s="1"><v>46083.416666666664</v></c><c r="D3"><v>0.30000000000000004</v></c></row>
<row r="5"><c r="B5" s="1"><v>46083.458333333336</v></c><c r="D5" t="str"><v>1 234,5</v></c></row>)";
  const MeterFile file = read_bytes(workbook_with(rows));
  EXPECT_THAT(listed(file),
              ElementsAre("2026-03-02T10:00 60 0.300", "2026-03-02T11:00 60 1234.500"));
  EXPECT_THAT(read_refusal(workbook_with(rows, rows)), HasSubstr("--sheet"));
  EXPECT_EQ(listed(read_bytes(workbook_with(rows, rows), {.sheet = "Прочее"})), listed(file));
  EXPECT_THAT(
      read_refusal(workbook_with(
          rows + R"(<row><c r="B6" s="1"><v>46083.5</v></c><c r="D6"><f>D5*2</f></c></row>)")),
      HasSubstr("f.csv[Март]:6: \"=D5*2\" is not a number"));
  EXPECT_THAT(read_refusal(workbook_with(rows).substr(0, 400)), HasSubstr("damaged"));
}

TEST(Workbook, ThatUnpacksPastTheLimitIsRefused) {
  EXPECT_THAT(read_refusal(write_zip({{"xl/workbook.xml", std::string(kMostFileBytes + 1, ' ')}})),
              HasSubstr("unpacks to more than 64 MiB"));
}

TEST(XmlCalendar, BecomesADataFile) {
  const metering::CalendarYear year = read_xml_calendar(
      R"(<calendar year="2028"><days><day d="01.03" t="1" h="1"/><day d="02.22" t="2"/>
         <day d="04.29" t="2"/><day d="11.04" t="3"/></days></calendar>)",
      "c.xml");
  metering::Tables loaded;
  tables::add_tables(loaded, TomlSection::parse(calendar_toml(year), "c.toml"), 1);
  EXPECT_EQ(loaded.calendar.years().at(2028), year);
  EXPECT_FALSE(loaded.calendar.is_working(*make_date(2028, 1, 3)));
  EXPECT_THAT(year.working_days, ElementsAre(make_date(2028, 4, 29), make_date(2028, 11, 4)));
  EXPECT_THAT(refusal([] {
                read_xml_calendar(
                    "<calendar year=\"2027\"><days>\n<day d=\"02.29\" t=\"1\"/></days></calendar>",
                    "c.xml");
              }),
              HasSubstr("c.xml:2: d=\"02.29\""));
}

}  // namespace
}  // namespace metergate::exchange
