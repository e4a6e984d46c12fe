#include "gateway/exchange/columns.hpp"

#include <algorithm>
#include <utility>

namespace metergate::exchange {
namespace {

std::optional<std::string> zone_in(const Words& words) {
  if (words.has({"half peak", "halfpeak", "полупик*"})) return "half_peak";
  if (words.has({"peak", "пик*"})) return "peak";
  if (words.has({"night", "ноч*"})) return "night";
  if (words.has({"day", "день", "дневн*"})) return "day";
  if (words.has({"t1", "т1", "тариф 1", "tariff 1"})) return "t1";
  if (words.has({"t2", "т2", "тариф 2", "tariff 2"})) return "t2";
  if (words.has({"t3", "т3", "тариф 3", "tariff 3"})) return "t3";
  return std::nullopt;
}

std::optional<ValueColumn> value_column(const Words& words, std::size_t index) {
  ValueColumn column{.index = index, .channel = channel_in(words)};
  column.is_register = words.has({"register*", "reading*", "показани*"});
  const auto energy = energy_unit(words);
  const auto power = power_unit(words);
  const bool says_energy =
      words.has({"energy", "consumption", "usage", "volume", "plan", "энерги*", "электроэнерги*",
                 "расход*", "потреблени*", "объем*", "план*"});
  column.mean_power =
      !energy && !says_energy && !column.is_register && (power || words.has({"power", "мощност*"}));
  column.decimals = energy.value_or(power.value_or(9));
  column.zone = zone_in(words).value_or("");
  const bool is_value = energy || power || says_energy || column.channel || column.is_register ||
                        column.mean_power || words.is({"value", "значение"});
  if (!is_value || words.has({"руб*", "rub", "factor", "коэф*"})) return std::nullopt;
  return column;
}

// True if the words name a column of dates or times.
bool take_time_column(Columns& columns, const Words& words, std::size_t index) {
  const auto take = [&](std::optional<std::size_t>& place) {
    if (place) return false;
    place = index;
    columns.utc = columns.utc || words.has({"utc", "gmt"});
    columns.moscow = columns.moscow || words.has({"мск", "msk", "московск*"});
    return true;
  };
  if (energy_unit(words) || power_unit(words)) return false;
  if (words.has({"start*", "begin*", "from", "начал*"})) {
    columns.times = TimesAre::kStarts;
    if (columns.time && !columns.date) columns.date = columns.time;
    columns.time.reset();
    return take(columns.time);
  }
  if (words.has({"end", "ending", "конец", "конца", "окончани*"}) || words.is({"to", "until"})) {
    return take(columns.end);
  }
  if (words.has({"time*", "datetime", "hour*", "interval", "врем*", "час", "часа", "часы"}) ||
      words.is({"period", "период", "интервал"})) {
    return take(columns.time);
  }
  return (words.has({"date", "дата"}) || words.is({"day", "день", "число", "сутки"})) &&
         take(columns.date);
}

}  // namespace

// Latin and Cyrillic A and P look alike, and both are typed.
std::optional<Channel> channel_in(const Words& words) {
  if (words.has({"a+", "а+", "p+", "р+"})) return Channel::kActiveImport;
  if (words.has({"a-", "а-", "p-", "р-"})) return Channel::kActiveExport;
  if (words.has({"r+", "q+"})) return Channel::kReactiveImport;
  if (words.has({"r-", "q-"})) return Channel::kReactiveExport;
  const bool out = words.has({"export*", "lead", "leading", "отдач*", "генерац*", "экспорт*"});
  if (words.has({"reactive", "kvar*", "varh", "mvar*", "реакт*", "квар", "кварч", "мвар*"})) {
    return out ? Channel::kReactiveExport : Channel::kReactiveImport;
  }
  if (out) return Channel::kActiveExport;
  if (words.has({"import*", "прием*"})) return Channel::kActiveImport;
  return std::nullopt;
}

std::optional<Channel> channel_in_title(const Words& words) {
  if (words.has({"active", "активн*"}) && words.has({"reactive", "реакт*"})) return std::nullopt;
  if (!words.has({"a+", "a-", "p+", "p-", "r+", "r-", "q+", "q-", "а+", "а-", "р+", "р-"})) {
    const bool out = words.has({"active export", "reactive export", "отдач*"});
    if (words.has({"reactive", "kvarh", "реакт*"})) {
      return out ? Channel::kReactiveExport : Channel::kReactiveImport;
    }
    if (out) return Channel::kActiveExport;
    return words.has({"active", "активн*"}) ? std::optional(Channel::kActiveImport) : std::nullopt;
  }
  return channel_in(words);
}

std::optional<int> power_unit(const Words& words) {
  if (words.has({"kw", "kvar", "квт", "квар"})) return 9;
  if (words.has({"mw", "mvar", "мвт", "мвар"})) return 12;
  if (words.has({"w", "вт"})) return 6;
  return std::nullopt;
}

std::optional<int> energy_unit(const Words& words) {
  if (words.has({"kwh", "kw h", "kvarh", "kvar h", "квтч*", "квт ч*", "кварч", "квар ч*"}))
    return 9;
  if (words.has({"mwh", "mw h", "mvarh", "мвтч*", "мвт ч*", "мвар ч*"})) return 12;
  if (words.has({"wh", "varh", "втч", "вт ч*", "вар ч*"})) return 6;
  return std::nullopt;
}

std::string zone_name(std::string_view written) {
  const Words words(written);
  if (says_no_value(written) || words.is({"0", "t0", "т0", "all", "общий"}) ||
      is_total_label(written)) {
    return "";
  }
  if (words.is({"1", "2", "3"})) return "t" + std::string(trim(words.folded()));
  return zone_in(words).value_or(std::string(written));
}

Columns columns_of(const Sheet& sheet, std::size_t row) {
  Columns columns{.header_row = row};
  for (std::size_t index = 0; index < sheet.width(row); ++index) {
    const Words words(sheet.cell(row, index));
    if (words.is({"", "n", "no", "п п", "номер", "method", "donor", "revision"})) continue;
    if (take_time_column(columns, words, index)) continue;
    if (words.is({"zone", "tariff", "зона", "зона суток", "тариф", "тарифная зона"})) {
      columns.zone = index;
    } else if (words.is({"quality"})) {
      columns.quality = index;
    } else if (auto value = value_column(words, index)) {
      columns.values.push_back(*std::move(value));
    } else {
      columns.unknown.push_back(index);
    }
  }
  if (!columns.time && columns.end) {
    columns.time = std::exchange(columns.end, std::nullopt);
    columns.times = TimesAre::kEnds;
  }
  if (!columns.time) columns.time = std::exchange(columns.date, std::nullopt);
  return columns;
}

std::optional<Columns> find_header(const Sheet& sheet, bool any_values) {
  std::optional<Columns> found;
  for (std::size_t row = 0; row < std::min(sheet.rows(), kMostTitleRows); ++row) {
    const char first = sheet.cell(row, sheet.first_filled(row)).front();
    if (found && first >= '0' && first <= '9') break;
    Columns columns = columns_of(sheet, row);
    if (any_values && columns.values.empty() && columns.unknown.size() == 1) {
      columns.values.push_back({.index = columns.unknown.front()});
      columns.unknown.clear();
    }
    // A title may use the same words, so the last such row above the data is the header.
    if (columns.time && !columns.values.empty()) found = std::move(columns);
  }
  return found;
}

}  // namespace metergate::exchange
