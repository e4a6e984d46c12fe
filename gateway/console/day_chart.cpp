#include "gateway/console/day_chart.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace metergate::console {
namespace {

constexpr int kChartRows = 12;
constexpr std::size_t kAxisWidth = 7;

struct Bar {
  std::string hour;  // "07"
  std::optional<Wh> energy;
  char ink = ' ';
};

Bar bar_of(const Json& hour) {
  const std::string quality = cell(hour["quality"]);
  char ink = '.';
  if (quality == "measured") ink = '#';
  if (quality == "reconciled") ink = '=';
  if (quality == "substituted") ink = '~';
  if (quality == "missing") ink = '?';
  return {cell(hour["start"]).substr(11, 2), parse_decimal(cell(hour["kwh"]), 3), ink};
}

// The least round number that holds the peak, and whose thirds are round too.
Wh top_for(Wh peak) {
  for (Wh scale = 3;; scale *= 10) {
    for (const Wh step : {10, 15, 20, 25, 30, 40, 50, 60, 80}) {
      if (step * scale >= peak) return step * scale;
    }
  }
}

// Any use at all shows as a row, and none as an underscore.
char ink_at(const Bar& bar, int row, Wh top) {
  if (!bar.energy) return row == 1 ? bar.ink : ' ';
  if (*bar.energy == 0) return row == 1 ? '_' : ' ';
  return row == 1 || *bar.energy * kChartRows * 2 >= top * (2 * row - 1) ? bar.ink : ' ';
}

std::string bars_text(const std::vector<Bar>& bars) {
  const Wh top = top_for(std::ranges::max(bars, {}, &Bar::energy).energy.value_or(0));
  const bool roomy = kAxisWidth + 1 + 3 * bars.size() <= kWidth;  // but for a day of 25 hours
  std::string text;
  const auto add_line = [&](const std::string& label, char axis, const auto& part_of) {
    std::string line = fmt::format("{:>{}}{}", label, kAxisWidth, axis);
    for (const Bar& bar : bars) line.append(roomy ? 1 : 0, ' ').append(part_of(bar));
    text += line.erase(line.find_last_not_of(' ') + 1) + '\n';
  };
  for (int row = kChartRows; row > 0; --row) {
    add_line(row % 4 == 0 ? format_trimmed(top * row / kChartRows, 3, 0) : "", '|',
             [&](const Bar& bar) { return std::string(2, ink_at(bar, row, top)); });
  }
  add_line("0", '+', [](const Bar&) { return "--"; });
  add_line("hour", ' ', [&](const Bar& bar) {
    return roomy || (&bar - bars.data()) % 2 == 0 ? bar.hour : "  ";
  });
  return text;
}

// "10:00-13:00 reconciled (last-year)"
std::vector<std::string> filled_runs(const Json& hours) {
  const auto kind = [&](std::size_t i) {
    const std::string method = cell(hours[i]["method"]);
    return cell(hours[i]["quality"]) + (method.empty() ? "" : " (" + method + ")");
  };
  const auto clock = [&](std::size_t i) {
    return i < hours.size() ? cell(hours[i]["start"]).substr(11, 5) : "24:00";
  };
  std::vector<std::string> runs;
  for (std::size_t from = 0, to = 0; from < hours.size(); from = to) {
    while (to < hours.size() && kind(to) == kind(from)) ++to;
    if (hours[from]["quality"].is_null() || hours[from]["quality"] == "measured") continue;
    runs.push_back(fmt::format("{}-{} {}", clock(from), clock(to), kind(from)));
  }
  return runs;
}

}  // namespace

std::string day_chart(const Json& day) {
  std::vector<Bar> bars(day["hours"].size());
  std::ranges::transform(day["hours"], bars.begin(), bar_of);
  const std::string title =
      fmt::format("{}, {}, {}", cell(day["point"]), cell(day["date"]), cell(day["channel"]));
  if (std::ranges::all_of(bars, [](const Bar& bar) { return bar.ink == '.'; })) {
    return paragraph(title + ": no hour is published; choose another day with --date.");
  }
  const auto valued =
      std::ranges::count_if(bars, [](const Bar& bar) { return bar.energy.has_value(); });
  std::string text = paragraph(
      valued == 0 ? title + ": no hour has a value"
                  : fmt::format("{}: {} {} in {} of {} hours", title, cell(day["total_kwh"]),
                                cell(day["channel"]).starts_with("reactive") ? "kvarh" : "kWh",
                                valued, bars.size()));
  text += bars_text(bars);
  text += "## measured  == reconciled  ~~ substituted  ?? missing  __ zero  .. unpublished\n";
  const auto runs = filled_runs(day["hours"]);
  return runs.empty()
             ? text
             : text + paragraph("Not measured: " + join(runs) + ". `metergate explain` tells why.");
}

}  // namespace metergate::console
