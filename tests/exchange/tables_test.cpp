#include "gateway/base/encoding.hpp"
#include "gateway/exchange/csv.hpp"
#include "tests/exchange/reading.hpp"

namespace metergate::exchange {
namespace {

using namespace metergate::test;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

const ReadOptions& in_berlin() {
  static const ReadOptions options{.zone = *TimeZone::named("Europe/Berlin")};
  return options;
}

TEST(IntervalFile, HasTheSmallestStepAndGaps) {
  const MeterFile file = read_bytes(
      "start,kwh\n2026-03-02T12:00,4\n2026-03-02T10:00,1.5\n2026-03-02T10:30,\n"
      "2026-03-02T08:00Z,0\n2026-03-02T10:00+03:00,1.50\n");
  EXPECT_THAT(listed(file), ElementsAre("2026-03-02T10:00 30 1.500", "2026-03-02T11:00 30 0.000",
                                        "2026-03-02T12:00 30 4.000"));
  EXPECT_THAT(file.interval_lines, ElementsAre(3, 5, 2));
  EXPECT_FALSE(file.intervals[0].primary);
}

TEST(IntervalFile, OfOneRowIsAnHour) {
  EXPECT_THAT(listed(read_bytes("start,kwh\n2026-03-02T10:00,7")),
              ElementsAre("2026-03-02T10:00 60 7.000"));
}

TEST(IntervalFile, ReadsTheSameAsPeopleSaveIt) {
  const std::string russian =
      "Профиль нагрузки, ООО \"Ромашка\";\r\n\r\nДАТА И ВРЕМЯ;Расход, кВт·ч\r\n"
      "02.03.2026 23:00;1\u00A0234,5\r\n;\r\n02.03.2026 24:00;0,25\r\nИтого;1 "
      "234,75\r\nДиректор\r\n";
  const std::string rows = "2026-03-02T23:00,1234.5\n2026-03-03T00:00,0.25\n";
  const std::string page =
      "<html><table><tr><th>start<th>kwh<tr><td>02.03.2026 23:00<td>1&nbsp;234,5"
      "<tr><td>03.03.2026 00:00</td><td><b>0,25</b></td></tr></table>";
  const std::vector<std::string> files{
      "\uFEFFSTART,KWH\n" + rows,
      "# exported\n\"start\", \"kwh\",,\n" + rows + "Total,1234.75\n",
      *recode("\uFEFFstart,kwh\n" + rows, "UTF-8", "UTF-16LE"),
      "sep=;\nНачало;кВт*ч\r02.03.26 23:00:00;1 234,5\r3.3.26 0:00;0,25\r",
      "start,kwh\n\"March 2, 2026 11:00 PM\",\"1,234.5\"\n3 марта 2026 г. 00:00,2.5e-1\n",
      "kwh\tstart\n1.234,5\t46083.958333333\n0,25\t46084\n",
      "Дата;Время;МВт·ч\n02.03.2026;23:00-00:00;1,2345\n03.03.2026;00:00-01:00;0,00025\n",
      "end,wh\n2026-03-02T24:00,1234500\n2026-03-03T01:00,250\n",
      "Дата;Час;Объём\n02.03.2026;24;1234,5\n03.03.2026;1;0,25\n",
      page};
  const auto expected = ElementsAre("2026-03-02T23:00 60 1234.500", "2026-03-03T00:00 60 0.250");
  for (const std::string& file : files) EXPECT_THAT(listed(read_bytes(file)), expected) << file;
  const std::string legacy = *recode(russian, "UTF-8", "WINDOWS-1251");
  EXPECT_THAT(listed(read_bytes(legacy, {.times = TimesAre::kStarts})), expected);
  EXPECT_THAT(read_refusal(legacy), HasSubstr("f.csv:4: the file has 24:00"));
}

TEST(IntervalFile, NamesTheLineAtFault) {
  const std::string top = "start,kwh\n2026-03-02T10:00,1\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"2026-03-02T11:00,-1", "f.csv:3: \"-1\" is negative"},
      {"2026-03-02T11:00,abc", "f.csv:3: \"abc\" is not a number"},
      {"2026-03-02T11:00,NaN", "f.csv:3: \"NaN\" is not a number"},
      {"2026-03-02T11:00,1 2", "f.csv:3: \"1 2\" is not a number"},
      {"2026-03-02T11:00,1e30", "too large"},
      {"2026-03-02T11:00,1,5", "f.csv:3: 3 cells"},
      {"2026-03-02T11:00,\"1,500\"", "f.csv:3: \"1,500\" is ambiguous"},
      {"2026-03-02T11:00,\"1", "f.csv:3: a quotation mark is never closed"},
      {"2026-02-30T11:00,1", "f.csv:3: \"2026-02-30T11:00\" is not a date"},
      {"yesterday,1", "f.csv:3: \"yesterday\" is not a date"},
      {",1", "f.csv:3: \"\" is not a date"},
      {"03/02/2026 11:00,1", "--dates"},
      {"2026-03-02T10:00,2", "f.csv:3: the time of line 2 again"},
      {"2026-03-02T10:45,2", "f.csv:3: the smallest step, from line 2, is 45 min"},
      {"2026-03-03T10:00,2", "--interval"},
      {"2026-03-02T10:30,2\n2026-03-02T11:10,2", "f.csv:4: the time is not a whole number of 30"}};
  for (const auto& [row, message] : cases) EXPECT_THAT(read_refusal(top + row), HasSubstr(message));
  EXPECT_THAT(read_refusal(""), HasSubstr("empty"));
  EXPECT_THAT(read_refusal("start,kwh\n"), HasSubstr("no rows"));
  EXPECT_THAT(read_refusal("2026-03-02T10:00,1\n"), HasSubstr("f.csv:1: no known header"));
  EXPECT_THAT(read_refusal("start,kwh,energy\n2026-03-02T10:00,1,2"), HasSubstr("both seem"));
}

TEST(IntervalFile, RefusesOneMistypedTime) {
  std::string file = "start,kwh\n";
  for (int i = 0; i < 24; ++i)
    file += fmt::format("2026-03-02T{:02}:{:02},1\n", i, i == 5 ? 30 : 0);
  EXPECT_THAT(read_refusal(file), HasSubstr("f.csv:7: this is the only time off"));
}

TEST(IntervalFile, TakesOptionsForWhatIsAmbiguous) {
  const std::string file = "start,kwh\n03/02/2026 10:00,\"1,500\"\n03/02/2026 13:00,2\n";
  const MeterFile read = read_bytes(file, {.channel = Channel::kActiveExport,
                                           .interval = 60min,
                                           .dates = DateOrder::kMonthFirst,
                                           .decimal = DecimalMark::kComma});
  EXPECT_THAT(listed(read, Channel::kActiveExport),
              ElementsAre("2026-03-02T10:00 60 1.500", "2026-03-02T13:00 60 2.000"));
}

TEST(IntervalFile, TellsARepeatedHourByTheOrderOfRows) {
  const std::vector<std::string> rows{"2026-10-25T01:00,1\n", "2026-10-25T02:00,2\n",
                                      "2026-10-25T02:00,3\n", "2026-10-25T03:00,4\n"};
  const auto expected = ElementsAre("2026-10-25T02:00 60 1.000", "2026-10-25T03:00 60 2.000",
                                    "2026-10-25T04:00 60 3.000", "2026-10-25T05:00 60 4.000");
  EXPECT_THAT(listed(read_bytes("start,kwh\n" + join(rows, ""), in_berlin())), expected);
  EXPECT_THAT(
      listed(read_bytes("start,kwh\n" + join({rows.rbegin(), rows.rend()}, ""), in_berlin())),
      expected);
  EXPECT_THAT(read_refusal("start,kwh\n2026-03-29T02:00,1\n", in_berlin()),
              HasSubstr("never happens"));
}

TEST(IntervalFile, HasFourChannelsAndMeanPower) {
  const MeterFile file =
      read_bytes("start,kwh,export_kwh,kvarh,export_kvarh,remark\n2026-03-02T10:00,1,2,3,,fine\n");
  EXPECT_THAT(file.intervals.at(0).energy.values,
              ElementsAre(kMicroWhPerKwh, 2 * kMicroWhPerKwh, 3 * kMicroWhPerKwh, std::nullopt));
  EXPECT_THAT(file.notes, Contains(HasSubstr("\"remark\"")));
  EXPECT_THAT(listed(read_bytes("start;P, кВт\n2026-03-02T10:00;3\n2026-03-02T10:30;\n")),
              ElementsAre("2026-03-02T10:00 30 1.500"));
}

TEST(IntervalFile, TakesOnlyMeasuredHoursOfAnExportedProfile) {
  const MeterFile file = read_bytes(
      "start,kwh,quality,method,donor,revision\n2026-03-02T10:00+03:00,1.000,measured,meter,,1\n"
      "2026-03-02T11:00+03:00,2.000,substituted,last-year,2025-03-03T11:00+03:00,1\n"
      "2026-03-02T12:00+03:00,,missing,,,1\n");
  EXPECT_THAT(listed(file), ElementsAre("2026-03-02T10:00 60 1.000"));
  EXPECT_TRUE(file.intervals[0].primary);
}

std::vector<std::string> listed_registers(const std::string& bytes) {
  std::vector<std::string> lines;
  for (const auto& reading : read_bytes(bytes).registers) {
    lines.push_back(fmt::format("{} {} {}", format_date(TimeZone::moscow().date(reading.time)),
                                reading.zone,
                                format_shown_kwh(*reading.energy[Channel::kActiveImport])));
  }
  return lines;
}

TEST(RegisterFile, HasZonesInRowsOrColumns) {
  const auto expected = ElementsAre("2026-03-01  30.000", "2026-03-01 day 20.000",
                                    "2026-03-01 night 10.000", "2026-04-01  45.123456");
  EXPECT_THAT(listed_registers("time,register_kwh,zone\n2026-04-01T00:00,45.123456,\n"
                               "2026-03-01,10,night\n2026-03-01,20,День\n2026-03-01,30,\n"),
              expected);
  EXPECT_THAT(listed_registers("Дата;Показания Т1;Показания Т2;Показания;Расход\n"
                               "01.03.2026;20;10;30\n01.04.2026;;;45,123456;15\n"),
              expected);
  EXPECT_THAT(read_refusal("time,register_kwh\n2026-03-01,1\n2026-03-01,2\n"),
              HasSubstr("f.csv:3:"));
}

TEST(Matrix, ReadsUnderAnyHourLabels) {
  const std::string values =
      day_line("02.03.2026", ';', [](int i) { return fmt::format("{},5", i); });
  for (const std::string& header :
       {day_line("date", ';', [](int i) { return i; }),
        day_line("Дата", ';', [](int i) { return fmt::format("h{}", i + 1); }),
        day_line("Дата", ';', [](int i) { return fmt::format("{}:00-{}:00", i, (i + 1) % 24); }),
        std::string("Дата;Объём\n")}) {
    const auto lines = listed(read_bytes(join({"Отчёт\n", header, values}, "")));
    ASSERT_EQ(lines.size(), 24) << header;
    EXPECT_EQ(lines[0], "2026-03-02T00:00 60 0.500");
    EXPECT_EQ(lines[23], "2026-03-02T23:00 60 23.500");
  }
}

TEST(Matrix, TakesTheMonthOfBareDaysFromItsTitle) {
  const std::string table = day_line("День", ';', [](int i) { return i + 1; }) +
                            day_line("2", ';', [](int i) { return i; }) +
                            day_line("Итого", ';', [](int i) { return i; });
  EXPECT_THAT(listed(read_bytes("Объёмы за март 2026 г.\n" + table)),
              Contains("2026-03-02T05:00 60 5.000"));
  EXPECT_THAT(read_refusal(table), HasSubstr("--month"));
}

TEST(Matrix, TakesItsChannelOnlyFromPlainWords) {
  const std::string table = day_line("date", ';', [](int i) { return i + 1; }) +
                            day_line("02.03.2026", ';', [](int i) { return i; });
  EXPECT_EQ(listed(read_bytes("Data export\n" + table)).size(), 24);
  EXPECT_EQ(listed(read_bytes("Реактивная энергия\n" + table), Channel::kReactiveImport).size(),
            24);
  EXPECT_THAT(read_refusal(table + "03.03.2026;1;2\n"), HasSubstr("f.csv:3: fewer than 24 values"));
}

TEST(Matrix, SkipsColumnNumbersAndRefusesDaysAcross) {
  const auto counting = [](int i) { return i + 1; };
  const ReadOptions march{.month = std::chrono::year(2026) / 3};
  const std::string table = day_line("День", ';', counting) +
                            day_line("1", ';', [](int i) { return i + 2; }) +
                            day_line("1", ';', counting);
  EXPECT_EQ(listed(read_bytes(table, march)).at(0), "2026-03-01T00:00 60 1.000");
  std::string turned = day_line("Час", ';', counting);
  turned.insert(turned.size() - 1, ";25;26;27;28");
  EXPECT_THAT(read_refusal(turned + day_line("1", ';', counting), march),
              HasSubstr("seem to be days"));
}

TEST(Limits, AreStatedAndKept) {
  EXPECT_THAT(read_refusal(std::string(kMostFileBytes + 1, '1')), HasSubstr("64 MiB"));
  EXPECT_THAT(read_refusal(std::string(2000, ',') + "1"), HasSubstr("1024 columns"));
  std::string nested;
  for (int i = 0; i < 100; ++i) nested = fmt::format("<a>{}</a>", nested);
  EXPECT_THAT(read_refusal(nested), HasSubstr("32 deep"));
  EXPECT_THAT(read_refusal("\xD0\xCF\x11\xE0 workbook"), HasSubstr("save it as XLSX"));
}

TEST(CsvRow, KeepsTextAsText) {
  EXPECT_EQ(csv_row({"=1+1", "@a", "-1.5", "-a", "a,\"b\"", "x;=y", ""}),
            "'=1+1,'@a,-1.5,'-a,\"a,\"\"b\"\"\",\"x;=y\",\n");
}

}  // namespace
}  // namespace metergate::exchange
