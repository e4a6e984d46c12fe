#include "gateway/billing/contract_steps.hpp"

#include <algorithm>
#include <set>

#include "gateway/base/errors.hpp"
#include "gateway/billing/point_steps.hpp"
#include "gateway/billing/unmetered.hpp"
#include "gateway/metering/apportion.hpp"

namespace metergate::billing {
namespace {

class ContractVolumes {
 public:
  ContractVolumes(const Period& period, Report& report)
      : period_(period), terms_(period.input().terms), report_(report) {
    for (const PointInput& point : period.input().points) inputs_[point.name] = &point;
  }

  std::vector<LevelHours> settle() {
    sum_points();
    const std::vector<Hourly> transit = sum_by_level(terms_.transit_points, Role::kTransit);
    const std::vector<Hourly> households = sum_by_level(terms_.household_points, Role::kHouseholds);
    subtract_transit(transit);
    for (const std::string& name : terms_.points) {
      const PointInput& point = input_of(name);
      add_unmetered(period_, point, level_of(point), report_);
    }
    add_common_areas();
    take_out_households(households);
    if (!report_.complete()) levels_.clear();
    return std::move(levels_);
  }

 private:
  const PointInput& input_of(const std::string& name) const {
    const auto found = inputs_.find(name);
    if (found == inputs_.end()) throw InputError("contract {}: no point \"{}\"", terms_.name, name);
    return *found->second;
  }

  // Only the sums are kept, so memory does not grow with the points' hours.
  Hourly settled_hours(const std::string& name, Role role) {
    const PointInput input = period_.input().whole(input_of(name));
    if (volumes_.contains(name)) {
      Report again;
      return settle_point(period_, input, again).hours;
    }
    SettledPoint point = settle_point(period_, input, report_);
    point.report.role = role;
    volumes_[name] = sum(point.hours);
    report_.points.push_back(std::move(point.report));
    return std::move(point.hours);
  }

  Wh volume_of(const std::set<std::string>& names, Role role) {
    Wh total = 0;
    for (const std::string& name : names) {
      total += volumes_.contains(name) ? volumes_[name] : sum(settled_hours(name, role));
    }
    return total;
  }

  // With one level, everything belongs to it.
  LevelHours& level_of(const PointInput& point) {
    if (levels_.size() == 1) return levels_.front();
    for (LevelHours& level : levels_) {
      if (level.report.level == point.terms.voltage_level) return level;
    }
    throw InputError(
        "contract {} has no point at {}; give point {} the voltage_level that feeds it",
        terms_.name, kVoltageLevelNames(point.terms.voltage_level), point.name);
  }

  void sum_points() {
    std::set<VoltageLevel> used;
    for (const std::string& name : terms_.points) used.insert(input_of(name).terms.voltage_level);
    if (used.empty()) used.insert(VoltageLevel::kLow);
    for (const VoltageLevel level : used) {
      levels_.push_back({{.level = level}, period_.zeros(), period_.zeros(), period_.zeros()});
    }
    for (const std::string& name : terms_.points) {
      const Hourly hours = settled_hours(name, Role::kSupply);
      LevelHours& level = level_of(input_of(name));
      add_to(level.own, hours);
      level.report.lines.push_back({Step::kPoint, sum(hours), name});
      for (const auto& [quality, count] : report_.points.back().quality) {
        report_.quality[quality] += count;
      }
    }
  }

  std::vector<Hourly> sum_by_level(const std::vector<std::string>& names, Role role) {
    std::vector<Hourly> sums(levels_.size(), period_.zeros());
    for (const std::string& name : names) {
      const auto index = static_cast<std::size_t>(&level_of(input_of(name)) - levels_.data());
      add_to(sums[index], settled_hours(name, role));
    }
    return sums;
  }

  const MonthFigures& figures(Month month) const {
    static const MonthFigures none;
    const auto found = terms_.months.find(month);
    return found == terms_.months.end() ? none : found->second;
  }

  // A total with no hours is shared by the consumer's own values.
  Hourly shares_of_levels(Wh total) const {
    Hourly volumes;
    for (const LevelHours& level : levels_) volumes.push_back(sum(level.own));
    return metering::apportion(total, volumes);
  }

  Hourly take(LevelHours& level, const Hourly& amounts, std::string_view what) {
    Hourly taken = take_from(level.own, amounts);
    if (!report_.complete()) return taken;
    if (sum(taken) != sum(amounts)) {
      report_.notes.push_back(fmt::format("{} of {} kWh exceed the volume; {} kWh are taken out.",
                                          what, format_kwh(sum(amounts)), format_kwh(sum(taken))));
    } else if (taken != amounts) {
      mention(report_.notes,
              fmt::format("{} exceed the consumer's own values in some hours; the rest is taken "
                          "from the other hours.",
                          what));
    }
    return taken;
  }

  void subtract_transit(const std::vector<Hourly>& metered) {
    constexpr std::string_view kWhat = "Transit volumes";
    for (std::size_t i = 0; i < levels_.size() && !terms_.transit_points.empty(); ++i) {
      const Wh taken = sum(take(levels_[i], metered[i], kWhat));
      levels_[i].report.lines.push_back({Step::kTransit, -taken, join(terms_.transit_points)});
    }
    const auto total = figures(period_.input().period).transit;
    if (!total) return;
    const Hourly shares = shares_of_levels(*total);
    for (std::size_t i = 0; i < levels_.size(); ++i) {
      const Wh taken = sum(take(levels_[i], metering::apportion(shares[i], levels_[i].own), kWhat));
      levels_[i].report.lines.push_back({Step::kTransit, -taken, "reported for the month"});
    }
  }

  std::optional<Wh> figure_or_points(std::optional<Wh> figure, std::string_view key,
                                     const std::vector<std::string>& points, Role role) {
    if (figure) return figure;
    std::set<std::string> names(points.begin(), points.end());
    if (role == Role::kOwner) names.insert(terms_.points.begin(), terms_.points.end());
    if (!points.empty()) return volume_of(names, role);
    report_.missing.push_back(
        fmt::format("common areas need {} for {}; add it in a [[contract.month]]", key,
                    format_month(period_.input().period)));
    return std::nullopt;
  }

  void add_common_areas() {
    if (!terms_.common_areas) return;
    const CommonAreas& areas = *terms_.common_areas;
    const MonthFigures& month = figures(period_.input().period);
    const bool has_meter = !terms_.points.empty();
    const auto building =
        figure_or_points(month.building, "building_kwh", areas.building_points, Role::kBuilding);
    const auto owners =
        has_meter ? figure_or_points(month.owners, "owners_kwh", areas.owner_points, Role::kOwner)
                  : 0;
    if (!building || !owners) return;
    const Wh share =
        mul_div(std::max<Wh>(*building - *owners, 0), areas.own_area, areas.total_area);
    const std::string base =
        has_meter ? fmt::format("({} - {})", format_kwh(*building), format_kwh(*owners))
                  : format_kwh(*building);
    LevelHours& lowest = levels_.back();
    add_to(lowest.own, period_.spread(share, period_.range()));
    lowest.report.lines.push_back(
        {Step::kCommonAreas, share,
         fmt::format("{} kWh x {} / {} m2", base, format_trimmed(areas.own_area, 3),
                     format_trimmed(areas.total_area, 3))});
  }

  // A month with no figure takes the previous month's, but only once in a row.
  std::map<std::string, Wh> reported_households() {
    const Month month = period_.input().period;
    if (!figures(month).households.empty()) return figures(month).households;
    const Month previous = month - std::chrono::months(1);
    const bool reported_before = std::ranges::any_of(terms_.months, [&](const auto& entry) {
      return entry.first < month && !entry.second.households.empty();
    });
    if (reported_before) {
      report_.notes.push_back(
          figures(previous).households.empty()
              ? "Households were not reported for two months in a row, so none are taken out."
              : fmt::format("Households were not reported, so the figure of {} is used.",
                            format_month(previous)));
    }
    return figures(previous).households;
  }

  Hourly household_hours(const std::map<std::string, Wh>& totals, const Hourly& own) const {
    if (totals.contains("")) return metering::apportion(totals.at(""), own);
    std::vector<std::string> names;
    names.reserve(totals.size());
    for (const auto& zone : totals) names.push_back(zone.first);
    const auto* zones = period_.zones_with(names);
    if (zones == nullptr) {
      throw InputError("contract {}: households_kwh has the zones {}, and no day_zones has those",
                       terms_.name, join(names));
    }
    return period_.apportion_by_zone(totals, own, *zones, period_.range());
  }

  void take_out_households(const std::vector<Hourly>& metered) {
    constexpr std::string_view kWhat = "Household volumes";
    for (std::size_t i = 0; i < levels_.size(); ++i) {
      levels_[i].households = take(levels_[i], metered[i], kWhat);
    }
    std::vector<std::map<std::string, Wh>> totals(levels_.size());
    for (const auto& [zone, total] : reported_households()) {
      const Hourly shares = shares_of_levels(total);
      for (std::size_t i = 0; i < levels_.size(); ++i) totals[i][zone] = shares[i];
    }
    for (std::size_t i = 0; i < levels_.size() && !totals[i].empty(); ++i) {
      LevelHours& level = levels_[i];
      add_to(level.households, take(level, household_hours(totals[i], level.own), kWhat));
    }
  }

  const Period& period_;
  const ContractTerms& terms_;
  Report& report_;
  std::map<std::string, const PointInput*> inputs_;
  std::map<std::string, Wh> volumes_;
  std::vector<LevelHours> levels_;
};

}  // namespace

std::vector<LevelHours> settle_volumes(const Period& period, Report& report) {
  return ContractVolumes(period, report).settle();
}

}  // namespace metergate::billing
