#include "gateway/billing/cost.hpp"

#include <algorithm>

#include "gateway/billing/wide.hpp"

namespace metergate::billing {
namespace {

// Wh x millionths of a rouble for a MWh, in a kopeck.
constexpr std::int64_t kProductsPerKopeck = 10'000'000'000;

// One line of the bill: summed exactly over levels, zones and hours, and rounded once.
class LineSum {
 public:
  LineSum(const Period& period, Charge charge, Report& report)
      : period_(period), report_(report), line_{.charge = charge} {}

  // Chooses the rates for what is added next.
  void use(std::optional<VoltageLevel> level, bool show_level) {
    rates_ = period_.input().prices->rates_for(category(), level);
    level_ = show_level ? kVoltageLevelNames(*level) : "";
  }

  void add_quantity(std::optional<std::int64_t> quantity) {
    const Rate* rate = find(line_.charge);
    if (rate != nullptr && !rate->flat) lack(fmt::format("{} must be one number", name()));
    known_ = known_ && quantity.has_value();
    if (known_) add_part("", *quantity, Wide(*quantity) * *rate->flat, *rate->flat, false);
  }

  void add_hours(const Hourly& hours) {
    Hourly prices = period_.zeros();
    bool hourly = false;
    const metering::DayZones* zones = line_.charge == Charge::kEnergy ? period_.zones() : nullptr;
    for (const Charge part : parts()) {
      const Rate* rate = find(part);
      if (rate == nullptr || !suits_category(part, *rate)) continue;
      hourly = hourly || !rate->by_hour.empty();
      if (zones == nullptr && !rate->by_zone.empty()) zones = period_.zones_with(rate->zones());
      add_prices(part, *rate, zones, prices);
    }
    if (known_) add_priced(hours, prices, zones, hourly);
  }

  void finish(Cost& cost) {
    if (!known_) return;
    line_.amount = rounded_quotient(products_, kProductsPerKopeck);
    cost.lines.push_back(std::move(line_));
  }

 private:
  int category() const { return period_.input().terms.price_category; }
  std::string_view name() const { return kChargeNames(line_.charge); }

  void lack(std::string problem) {
    known_ = false;
    if (!level_.empty()) problem += fmt::format(" (level {})", level_);
    mention(report_.missing, std::move(problem));
  }

  const Rate* find(Charge charge) {
    const auto found = rates_.find(charge);
    if (found != rates_.end()) return &found->second;
    lack(fmt::format("the prices have no {}, which category {} needs", kChargeNames(charge),
                     category()));
    return nullptr;
  }

  std::vector<Charge> parts() const {
    if (line_.charge != Charge::kEnergy || rates_.contains(Charge::kEnergy) ||
        !rates_.contains(Charge::kWholesale)) {
      return {line_.charge};
    }
    return {Charge::kWholesale,
            pays_network_capacity(category()) ? Charge::kLossRate : Charge::kTransmission,
            Charge::kMarkup, Charge::kOtherServices};
  }

  bool suits_category(Charge part, const Rate& rate) {
    const bool households = part == Charge::kHouseholds;
    const bool by_zone = households || category() == 2;
    const bool by_hour = !households && pays_capacity(category());
    if (rate.flat || (rate.by_zone.empty() ? by_hour : by_zone)) return true;
    lack(fmt::format("in category {}, {} must be one number{}{}", category(), kChargeNames(part),
                     by_zone ? " or a table by zone" : "", by_hour ? " or an hourly file" : ""));
    return false;
  }

  void add_prices(Charge part, const Rate& rate, const metering::DayZones* zones, Hourly& prices) {
    if (!rate.by_zone.empty() && (zones == nullptr || zones->names() != rate.zones())) {
      lack(fmt::format("{} has rates for the zones {}, but {}", kChargeNames(part),
                       join(rate.zones()),
                       zones == nullptr ? "no day_zones has exactly those"
                                        : "the contract's are " + join(zones->names())));
      return;
    }
    const auto lacks = [&](std::size_t i) { return !rate.by_hour.contains(period_.hour(i)); };
    if (!rate.flat && rate.by_zone.empty()) {
      const std::string lacking = period_.name_hours(lacks, TimeZone::moscow());
      if (!lacking.empty()) {
        lack(fmt::format("{} has no rate for {}, Moscow time", kChargeNames(part), lacking));
        return;
      }
    }
    for (std::size_t i = 0; i < prices.size(); ++i) {
      if (rate.flat) {
        prices[i] += *rate.flat;
      } else if (rate.by_zone.empty()) {
        prices[i] += rate.by_hour.at(period_.hour(i));
      } else {
        prices[i] += rate.by_zone.at(zones->zone_of(period_.hour(i), period_.input().zone));
      }
    }
  }

  void add_priced(const Hourly& hours, const Hourly& prices, const metering::DayZones* zones,
                  bool hourly) {
    struct Sum {
      Wh quantity = 0;
      Wide products;
      Price price = 0;
    };
    std::map<std::string, Sum> sums;
    for (std::size_t i = 0; i < hours.size(); ++i) {
      Sum& part =
          sums[zones != nullptr ? zones->zone_of(period_.hour(i), period_.input().zone) : ""];
      part.quantity += hours[i];
      part.products += Wide(hours[i]) * prices[i];
      part.price = prices[i];
    }
    for (const auto& [zone, part] : sums) {
      const bool weighted = hourly && part.quantity != 0;
      add_part(zone, part.quantity, part.products,
               weighted ? rounded_quotient(part.products, part.quantity) : part.price, hourly);
    }
  }

  void add_part(const std::string& zone, std::int64_t quantity, const Wide& products, Price price,
                bool hourly) {
    products_ += products;
    line_.parts.push_back({std::string(trim(level_ + " " + zone)), quantity, price, hourly});
  }

  const Period& period_;
  Report& report_;
  CostLine line_;
  Rates rates_;
  std::string level_;
  Wide products_;
  bool known_ = true;
};

std::optional<Hourly> planned_hours(const Period& period, Report& report) {
  const auto& plan = period.input().prices->plan;
  const auto lacks = [&](std::size_t i) { return !plan.contains(period.hour(i)); };
  const std::string lacking = period.name_hours(lacks, period.input().zone);
  if (!lacking.empty()) {
    report.missing.push_back(plan.empty() ? "the prices have no plan, which categories 5 and 6 need"
                                          : "plan has no volume for " + lacking);
    return std::nullopt;
  }
  Hourly hours = period.zeros();
  for (std::size_t i = 0; i < hours.size(); ++i) hours[i] = plan.at(period.hour(i));
  return hours;
}

}  // namespace

Cost price_volumes(const Period& period, std::span<const LevelHours> levels, Report& report) {
  const int category = period.input().terms.price_category;
  Cost cost;
  const auto add_line = [&](Charge charge, const auto& add_level) {
    LineSum line(period, charge, report);
    for (const LevelHours& level : levels) {
      line.use(level.report.level, levels.size() > 1);
      add_level(line, level);
    }
    line.finish(cost);
  };
  add_line(Charge::kEnergy,
           [](LineSum& line, const LevelHours& level) { line.add_hours(level.commercial()); });
  if (std::ranges::any_of(levels, [](const LevelHours& it) { return sum(it.households) > 0; })) {
    add_line(Charge::kHouseholds, [](LineSum& line, const LevelHours& level) {
      if (sum(level.households) > 0) line.add_hours(level.households);
    });
  }
  if (pays_capacity(category)) {
    add_line(Charge::kCapacity, [](LineSum& line, const LevelHours& level) {
      line.add_quantity(level.report.capacity);
    });
  }
  if (pays_network_capacity(category) && report.network_capacity) {
    add_line(Charge::kNetworkCapacity, [](LineSum& line, const LevelHours& level) {
      line.add_quantity(level.report.network_capacity);
    });
  }
  return cost;
}

void price_deviations(const Period& period, std::span<const LevelHours> levels, Cost& cost,
                      Report& report) {
  const auto plan = planned_hours(period, report);
  if (!plan) return;
  Hourly actual = period.zeros();
  for (const LevelHours& level : levels) add_to(actual, level.commercial());
  Hourly excess = period.zeros();
  Hourly shortfall = period.zeros();
  for (std::size_t i = 0; i < actual.size(); ++i) {
    excess[i] = std::max<Wh>(actual[i] - (*plan)[i], 0);
    shortfall[i] = std::max<Wh>((*plan)[i] - actual[i], 0);
  }
  report.plan = {sum(*plan), sum(excess), sum(shortfall)};
  const Wh deviation = period.input().terms.imbalance == Imbalance::kNet
                           ? std::abs(sum(excess) - sum(shortfall))
                           : sum(excess) + sum(shortfall);
  const auto add_line = [&](Charge charge, const auto& add) {
    LineSum line(period, charge, report);
    line.use(levels.size() == 1 ? std::optional(levels[0].report.level) : std::nullopt, false);
    add(line);
    line.finish(cost);
  };
  add_line(Charge::kExcess, [&](LineSum& line) { line.add_hours(excess); });
  add_line(Charge::kShortfall, [&](LineSum& line) { line.add_hours(shortfall); });
  add_line(Charge::kPlanImbalance, [&](LineSum& line) { line.add_quantity(sum(*plan)); });
  add_line(Charge::kDeviationImbalance, [&](LineSum& line) { line.add_quantity(deviation); });
}

void total_up(const Prices& prices, Cost& cost, Report& report) {
  cost.vat_rate = prices.vat;
  if (!report.complete()) return;
  cost.total = 0;
  for (const CostLine& line : cost.lines) *cost.total += line.amount;
  if (!prices.vat) {
    report.notes.emplace_back("The prices have no vat_percent, so VAT is not shown.");
    return;
  }
  cost.vat = mul_div(*cost.total, *prices.vat, kWhole);
  cost.total_with_vat = *cost.total + *cost.vat;
}

}  // namespace metergate::billing
