#include "gateway/billing/comparison.hpp"

#include <algorithm>
#include <limits>

#include "gateway/base/errors.hpp"
#include "gateway/billing/settlement.hpp"

namespace metergate::billing {
namespace {

bool is_spread_from_total(const metering::HourValue& hour) {
  return hour.method == metering::Method::kEven || hour.method == metering::Method::kPeakHours;
}

void warn_of_integral_meters(const SettlementInput& input, Comparison& comparison) {
  for (const PointInput& outline : input.points) {
    const PointInput point = input.whole(outline);
    if (point.active.empty() || !std::ranges::all_of(point.active, is_spread_from_total)) continue;
    comparison.notes.push_back(fmt::format(
        "Point {} has no measured hours. They are spread as for category {}, so the other "
        "categories' costs are a guide only.",
        point.name, comparison.current_category));
  }
}

}  // namespace

Comparison compare_categories(SettlementInput input, std::span<const Prices> price_lists) {
  Comparison comparison{input.terms.name, input.period, input.terms.price_category};
  for (const Prices& prices : price_lists) {
    input.prices = prices;
    for (const int category : prices.categories()) {
      input.terms.price_category = category;
      Report report = settle(input);
      if (report.volume) comparison.volume = report.volume;
      comparison.offers.push_back({category, std::move(report.cost), std::move(report.missing)});
    }
  }
  if (comparison.offers.empty()) throw InputError("the prices have no energy rate to compare");
  std::ranges::stable_sort(comparison.offers, {}, [](const Offer& offer) {
    return offer.total().value_or(std::numeric_limits<Kopecks>::max());
  });
  const Offer& first = comparison.offers.front();
  if (first.total()) comparison.cheapest = first.price_category;
  warn_of_integral_meters(input, comparison);
  return comparison;
}

}  // namespace metergate::billing
