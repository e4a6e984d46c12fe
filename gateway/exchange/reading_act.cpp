#include "gateway/exchange/reading_act.hpp"

#include <array>
#include <map>

#include "gateway/base/errors.hpp"
#include "gateway/exchange/russian.hpp"
#include "gateway/exchange/xml.hpp"

namespace metergate::exchange {
namespace {

constexpr std::string_view kActStyle = R"(
@page { size: A4; margin: 15mm 12mm 15mm 20mm }
body { font: 10.5pt/1.3 "Times New Roman", "Liberation Serif", serif; max-width: 178mm;
  margin: 0 auto; color: #000; background: #fff }
@media screen { body { padding: 10mm } }
h1 { font-size: 13pt; text-align: center; margin: 0 0 1em }
h2 { font-size: 11pt; margin: 1.2em 0 .4em; break-after: avoid }
p { margin: .3em 0 }
table { width: 100%; border-collapse: collapse; font-size: 9.5pt }
th, td { border: .5pt solid #000; padding: 2pt 4pt }
td { overflow-wrap: anywhere }
tr, .signatures { break-inside: avoid }
.number { text-align: right; white-space: nowrap }
.total { font-weight: bold }
.step { padding-left: 14pt }
.signatures { display: flex; gap: 12mm; margin-top: 2em }
.signatures div { flex: 1 }
.sign { margin-top: 2.5em; border-top: .5pt solid #000; font-size: 8pt; text-align: center }
)";

constexpr std::array<std::string_view, 12> kRussianSteps{
    "измерено по часам",
    "определено расчётным способом",
    "исключены часы без данных (акт не составлялся)",
    "приведение к разности показаний",
    "приведение к объёму замещающего периода",
    "перерасчёт по показаниям за прошлые периоды",
    "повышающий коэффициент 1,5",
    "потери до границы балансовой принадлежности",
    "Точка поставки",
    "Транзит",
    "Безучётное потребление",
    "Общие зоны (общедомовые нужды)"};
constexpr std::array<std::string_view, 5> kRussianRoles{
    "", " (транзит)", " (население)", " (здание в целом)", " (другой собственник)"};
constexpr std::array<std::string_view, 4> kRussianLevels{"ВН", "СН I", "СН II", "НН"};

std::string russian_zone(const std::string& zone) {
  static const std::map<std::string, std::string> names{
      {"", "всего"}, {"day", "день"}, {"night", "ночь"}, {"peak", "пик"}, {"half_peak", "полупик"}};
  return names.contains(zone) ? names.at(zone) : escape_markup(zone);
}

std::string or_blank(const std::string& text) {
  return text.empty() ? std::string(32, '_') : escape_markup(text);
}

std::string number_cell(const std::optional<std::string>& decimal) {
  return fmt::format(R"(<td class="number">{}</td>)",
                     decimal ? russian_number(*decimal, true) : "—");
}

std::string shown_cell(std::optional<MicroWh> value, std::optional<Date> day = {}) {
  if (value && day) {
    return fmt::format(R"(<td class="number">{}<br>на {}</td>)",
                       russian_number(format_shown_kwh(*value), true), russian_date(*day));
  }
  return number_cell(value ? std::optional(format_shown_kwh(*value)) : std::nullopt);
}

std::string point_title(const billing::PointReport& point) {
  return escape_markup(point.name) +
         std::string(kRussianRoles.at(static_cast<std::size_t>(point.role)));
}

std::string reading_row(const billing::PointReport& point, const billing::BoundaryReadings& read) {
  // Readings either side of a replacement or an act have no difference that may be billed.
  const bool usable = point.register_difference && read.opening && read.closing;
  std::optional<MicroWh> difference;
  std::optional<std::string> used;
  if (usable && *read.closing >= *read.opening) difference = *read.closing - *read.opening;
  if (difference) used = format_kwh(to_primary(*difference, point.ratio));
  if (point.register_difference && read.zone.empty()) used = format_kwh(*point.register_difference);
  return fmt::format(
      "<tr><td>{}</td><td>{}</td><td>{}</td>{}{}{}<td class=\"number\">{}</td>{}</tr>\n",
      point_title(point), escape_markup(point.serial.empty() ? point.meter : point.serial),
      russian_zone(read.zone), shown_cell(read.opening, read.opened),
      shown_cell(read.closing, read.closed), shown_cell(difference), point.ratio.text(),
      number_cell(used));
}

std::string readings_table(const billing::Report& report) {
  std::string html = fmt::format(
      "<table><thead><tr><th>Точка поставки</th><th>Прибор учёта,&nbsp;№</th><th>Зона суток</th>"
      "<th>Показания на 00:00 {}</th><th>Показания на 00:00 {}</th><th>Разность</th>"
      "<th>Коэф. транс&shy;формации</th><th>Расход, кВт·ч</th></tr></thead><tbody>\n",
      russian_date(first_day(report.period)),
      russian_date(last_day(report.period) + std::chrono::days(1)));
  for (const billing::PointReport& point : report.points) {
    if (point.readings.empty()) html += reading_row(point, {});
    for (const auto& read : point.readings) html += reading_row(point, read);
  }
  return html + "</tbody></table>\n";
}

std::string volume_row(std::string_view label, Wh energy, std::string_view row_class = {}) {
  const bool step = row_class == "step";
  return fmt::format("<tr class=\"{}\"><td class=\"{}\">{}</td>{}</tr>\n", step ? "" : row_class,
                     step ? row_class : "", label, number_cell(format_kwh(energy)));
}

std::string_view russian_step(billing::Step step) {
  return kRussianSteps.at(static_cast<std::size_t>(step));
}

std::string level_rows(const billing::Report& report, const billing::LevelReport& level) {
  std::string html;
  for (const billing::PointReport& point : report.points) {
    if (point.role != billing::Role::kSupply || point.level != level.level) continue;
    html += volume_row(fmt::format("Точка поставки {}, в том числе:", point_title(point)),
                       *point.volume);
    std::map<billing::Step, Wh> steps;
    for (const billing::VolumeLine& line : point.lines) steps[line.step] += line.energy;
    for (const auto& [step, energy] : steps) html += volume_row(russian_step(step), energy, "step");
  }
  for (const billing::VolumeLine& line : level.lines) {
    if (line.step != billing::Step::kPoint)
      html += volume_row(russian_step(line.step), line.energy);
  }
  if (report.levels.size() == 1) return html;
  return html + volume_row(fmt::format("Итого по уровню напряжения {}",
                                       kRussianLevels.at(static_cast<std::size_t>(level.level))),
                           level.volume, "total");
}

std::string volumes_table(const billing::Report& report) {
  std::string html =
      "<table><thead><tr><th>Составляющая</th><th>Объём, кВт·ч</th></tr></thead><tbody>\n";
  for (const billing::LevelReport& level : report.levels) html += level_rows(report, level);
  html += volume_row("Итого за расчётный период", *report.volume, "total");
  const bool households = report.households > 0;
  if (households) html += volume_row("в том числе передано населению", *report.households, "step");
  for (const auto& [zone, volume] : report.zones) {
    html += volume_row(fmt::format("в том числе по зоне суток «{}»{}", russian_zone(zone),
                                   households ? ", без населения" : ""),
                       volume, "step");
  }
  return html + "</tbody></table>\n";
}

std::string hours_paragraph(billing::HoursByQuality hours) {
  using metering::Quality;
  const int filled = hours[Quality::kReconciled] + hours[Quality::kSubstituted];
  if (filled == 0) return {};
  return fmt::format("<p>Часовых значений измерено: {}; определено расчётным способом: {}.</p>\n",
                     hours[Quality::kMeasured], filled);
}

std::string signature(std::string_view party, const std::string& name) {
  return fmt::format(
      "<div><p><b>{}</b></p><p>{}</p><p class=\"sign\">подпись, расшифровка подписи</p>"
      "<p>М.&nbsp;П.&emsp;«___» ____________ 20___&nbsp;г.</p></div>",
      party, or_blank(name));
}

}  // namespace

std::string reading_act_html(const billing::Report& report, const billing::ContractTerms& terms) {
  if (!report.volume) {
    throw InputError("no act for {}: {}", format_month(report.period), join(report.missing, "; "));
  }
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"ru\"><head><meta charset=\"utf-8\">\n"
      "<title>Акт снятия показаний за {0}</title><style>{1}</style></head><body>\n"
      "<h1>Акт снятия показаний расчётных приборов учёта<br>электрической энергии за {0}</h1>\n"
      "<p>Договор энергоснабжения № {2}</p>\n<p>Потребитель: {3}</p>\n"
      "<p>Гарантирующий поставщик: {4}</p>\n<p>Ценовая категория: {5}</p>\n"
      "<h2>1. Показания приборов учёта</h2>\n{6}<h2>2. Объём потребления</h2>\n{7}{8}"
      "<div class=\"signatures\">{9}{10}</div>\n</body></html>\n",
      russian_month(report.period), kActStyle,
      escape_markup(terms.number.empty() ? terms.name : terms.number), or_blank(terms.consumer),
      or_blank(terms.supplier), report.price_category, readings_table(report),
      volumes_table(report), hours_paragraph(report.quality),
      signature("Потребитель", terms.consumer),
      signature("Гарантирующий поставщик", terms.supplier));
}

}  // namespace metergate::exchange
