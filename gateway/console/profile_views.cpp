#include <fmt/core.h>

#include "gateway/console/day_chart.hpp"
#include "gateway/console/view.hpp"

namespace metergate::console {
namespace {

std::string profile_text(const Json& result) {
  if (result["hours"].empty()) return "No hours are published in this range.\n";
  auto rows = rows_of(result["hours"], {"start", "kwh", "quality", "method", "donor", "revision"});
  rows.front().back() = "rev";
  for (Row& row : rows)
    row[4].resize(std::min<std::size_t>(row[4].size(), 10));  // the hour is the same
  return table(rows);
}

std::string explain_text(const Json& hour) {
  const std::string value = hour["kwh"].is_null() ? "no value" : cell(hour["kwh"]);
  std::string text = paragraph(
      fmt::format("{}, {}, the hour from {}: {}, {}{}.", cell(hour["point"]), cell(hour["channel"]),
                  cell(hour["start"]), value, cell(hour["quality"]),
                  cell(hour["method"]).empty() ? "" : " by method " + cell(hour["method"])));
  text += '\n';
  for (const Json& sentence : hour["explanation"]) text += paragraph(cell(sentence));
  text += "\nRevisions:\n";
  for (const Json& one : hour["revisions"]) {
    text +=
        paragraph(fmt::format("{}. {} {} {}, made at {}{}", cell(one["revision"]), cell(one["kwh"]),
                              cell(one["quality"]), cell(one["method"]), cell(one["made"]),
                              cell(one["cause"]).empty() ? "" : " after " + cell(one["cause"])),
                  2);
  }
  return text;
}

std::string gaps_text(const Json& result) {
  if (result["gaps"].empty()) return "No gaps.\n";
  auto rows = rows_of(result["gaps"], {"point", "from", "hours", "kwh", "qualities", "methods"});
  for (Row& row : rows) row[1].resize(std::min<std::size_t>(row[1].size(), 16));
  return table(rows);
}

std::string import_text(const Json& done) {
  std::string text = paragraph(
      fmt::format("{} ({}): {} values added, {} already stored, {} replaced. Hours revised: {}.",
                  cell(done["file"]), cell(done["format"]), cell(done["added"]),
                  cell(done["unchanged"]), cell(done["replaced"]), cell(done["hours_revised"])));
  if (done["rejected"] != 0) {
    text +=
        paragraph(fmt::format("Implausible values, kept but not used: {}. See `metergate events`.",
                              cell(done["rejected"])));
  }
  for (const Json& note : done["notes"]) text += paragraph(cell(note));
  return text;
}

std::string backtest_text(const Json& result) {
  return paragraph(cell(result["message"])) + '\n' +
         table(rows_of(result["results"], {"gap_hours", "gaps", "last_year", "four_weekdays",
                                           "statistical", "gain_percent"}));
}

// An act or a replacement: a heading, then whatever else it states.
std::string documents_text(const Json& list, const Row& heading) {
  std::string text;
  for (const Json& document : list) {
    text += paragraph(join(rows_of(Json::array({document}), heading).back(), " ") +
                      (document["withdrawn"].is_null() ? "" : " (withdrawn)"));
    std::vector<std::string> details;
    for (const auto& [key, value] : document.items()) {
      if (cell(value).empty() || std::ranges::count(heading, key) > 0) continue;
      details.push_back(key + " " + cell(value));
    }
    text += paragraph(join(details, "; "), 4);
  }
  return text.empty() ? "None.\n" : text;
}

}  // namespace

std::vector<View> profile_views() {
  return {
      {"profile",
       "hours",
       {"start", "kwh", "quality", "method", "donor", "revision"},
       profile_text},
      {"explain",
       "revisions",
       {"revision", "kwh", "quality", "method", "donor", "made", "cause"},
       explain_text},
      {"gaps", "gaps", {"point", "from", "to", "hours", "kwh", "qualities", "methods"}, gaps_text},
      {"day", "hours", {"start", "kwh", "quality", "method", "donor", "revision"}, day_chart},
      {"import", "", {}, import_text},
      {"backtest",
       "results",
       {"gap_hours", "gaps", "last_year", "four_weekdays", "statistical", "gain_percent"},
       backtest_text},
      {"calendar list", "years", {"year", "working_days", "peak_hours"}},
      {"act list",
       "acts",
       {"id", "point", "kind", "at", "until", "reading_kwh", "author", "document", "entered",
        "withdrawn"},
       [](const Json& result) {
         return documents_text(result["acts"], {"id", "point", "kind", "at"});
       }},
      {"replacement list",
       "replacements",
       {"id", "meter", "at", "replaced", "ct", "vt", "closing_kwh", "opening_kwh", "author",
        "document", "entered", "withdrawn"},
       [](const Json& result) {
         return documents_text(result["replacements"], {"id", "meter", "replaced", "at"});
       }},
  };
}

}  // namespace metergate::console
