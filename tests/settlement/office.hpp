#pragma once

#include <gmock/gmock.h>

#include "tests/station/station.hpp"

namespace metergate::test {

using commands::File;
using testing::HasSubstr;

// Contract "c" on the manual point "p", which begins in April 2026. It is the 5th of May.
class BillingOffice : public Station {
 public:
  explicit BillingOffice(const std::string& point = "max_power_kw = 50",
                         const std::string& contract = "price_category = 1",
                         const std::string& meter = "model = 'manual'")
      : Station(tables(point, contract, meter)) {
    clock.time = at("2026-05-05");
  }

  static std::string tables(const std::string& point, const std::string& contract,
                            const std::string& meter = "model = 'manual'") {
    return manual_point("p", "since = 2026-04-01\n" + point, meter) +
           "[[contract]]\nname = 'c'\npoints = ['p']\n" + contract;
  }

  commands::Reply ask(const std::string& command, Arguments arguments, std::vector<File> files = {},
                      commands::Role role = commands::Role::kTechnician) {
    return commands::execute(&gateway(),
                             {command, std::move(arguments), std::move(files), "tester", role});
  }

  Json settle(const std::string& period, Arguments more = {}, std::vector<File> prices = {}) {
    more.insert({{"contract", "c"}, {"period", period}});
    return ask("settle", std::move(more), std::move(prices)).result;
  }

  Json close_month(const std::string& period, std::vector<File> prices = {}) {
    return settle(period, {{"close", ""}}, std::move(prices));
  }

  // 10 kWh an hour, but the 720 hours lack these, which are filled from the day before.
  void import_april(const std::string& lost_from = "2026-04-15",
                    const std::string& lost_to = "2026-04-16") {
    const HourRange lost{test::hour(lost_from), test::hour(lost_to)};
    import("p", hours_csv("2026-04-01", "2026-05-01", [&](Hour one) {
             return lost.contains(one) ? std::nullopt : std::optional<Wh>(10'000);
           }));
  }
};

inline std::vector<File> flat_prices(int roubles, const std::string& period = "2026-04") {
  return {{"prices.toml",
           fmt::format("period = '{}'\nvat_percent = 22\nenergy = {}\n", period, roubles)}};
}

// The first point's line of that step; null if it has none.
inline Json line_of(const Json& report, const std::string& step) {
  for (const Json& line : report["points"][0]["lines"]) {
    if (line["step"] == step) return line["kwh"];
  }
  return nullptr;
}

}  // namespace metergate::test
