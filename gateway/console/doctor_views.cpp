#include <fmt/core.h>

#include "gateway/console/view.hpp"

namespace metergate::console {
namespace {

constexpr std::size_t kFindingColumn = 9;

std::string counted(const Json& count, std::string_view one, std::string_view many) {
  return fmt::format("{} {}", cell(count), count == 1 ? one : many);
}

std::string some_of(Row names) {
  constexpr std::size_t kMostNamed = 8;
  const std::size_t all = names.size();
  names.resize(std::min(all, kMostNamed));
  return join(names) + (all > kMostNamed ? fmt::format(" and {} more", all - kMostNamed) : "");
}

// One entry for each kind of check, so that a large site does not scroll its faults away.
std::string passed_checks(const Json& checks, const std::string& verdict) {
  std::vector<std::pair<std::string, std::vector<const Json*>>> kinds;
  for (const Json& check : checks) {
    if (check["verdict"] != verdict) continue;
    const std::string name = cell(check["check"]);
    auto kind = std::ranges::find_if(kinds, [&](const auto& one) { return one.first == name; });
    if (kind == kinds.end()) kind = kinds.insert(kind, {name, {}});
    kind->second.push_back(&check);
  }
  std::string text;
  for (const auto& [name, all] : kinds) {
    Row subjects(all.size());
    std::ranges::transform(all, subjects.begin(),
                           [](const Json* one) { return cell((*one)["subject"]); });
    const Json& finding = (*all.front())["finding"];
    const bool alike =
        std::ranges::all_of(all, [&](const Json* one) { return (*one)["finding"] == finding; });
    text += definition(fmt::format("{:{}}{}", verdict, kFindingColumn, name),
                       some_of(std::move(subjects)) + (alike ? ": " + cell(finding) : ""),
                       kFindingColumn + 12);
  }
  return text;
}

std::string failed_checks(const Json& checks, const std::string& verdict, std::string_view label) {
  const std::string margin(kFindingColumn, ' ');
  std::string text;
  for (const Json& check : checks) {
    if (check["verdict"] != verdict) continue;
    text += '\n' + definition(label,
                              fmt::format("{} {}: {}", cell(check["check"]), cell(check["subject"]),
                                          cell(check["finding"])),
                              kFindingColumn);
    text += definition(margin + "Cause:", cell(check["cause"]), kFindingColumn + 7);
    text += definition(margin + "Next:", cell(check["next_step"]), kFindingColumn + 7);
  }
  return text;
}

// The worst comes last, where it stays on the screen.
std::string doctor_text(const Json& result) {
  const Json& checks = result["checks"];
  return passed_checks(checks, "ok") + passed_checks(checks, "skipped") +
         failed_checks(checks, "warning", "WARNING") + failed_checks(checks, "fault", "FAULT") +
         fmt::format("\n{} checks: {}, {}.\n", checks.size(),
                     counted(result["faults"], "fault", "faults"),
                     counted(result["warnings"], "warning", "warnings"));
}

std::string config_check_text(const Json& result) {
  std::string text = paragraph(fmt::format("{} is valid: {}, {}, {}, {}.", cell(result["file"]),
                                           counted(result["buses"], "bus", "buses"),
                                           counted(result["meters"], "meter", "meters"),
                                           counted(result["points"], "point", "points"),
                                           counted(result["contracts"], "contract", "contracts")));
  for (const Json& one : result["warnings"]) {
    text +=
        definition("warning", cell(one["subject"]) + ": " + cell(one["warning"]), kFindingColumn);
  }
  return text;
}

}  // namespace

std::vector<View> doctor_views() {
  return {
      {"doctor",
       "checks",
       {"check", "subject", "verdict", "finding", "cause", "next_step"},
       doctor_text},
      {"config check", "warnings", {"subject", "warning"}, config_check_text},
  };
}

}  // namespace metergate::console
