#include "gateway/exchange/billing_json.hpp"

#include "gateway/exchange/json_keys.hpp"

namespace metergate::exchange {
namespace {

using codec::Json;

// Roubles by line, and the total if nothing is missing.
Json cost_by_line(const std::optional<billing::Cost>& cost) {
  if (!cost) return nullptr;
  Json json = Json::object();
  for (const billing::CostLine& line : cost->lines) {
    json[std::string(billing::kChargeNames(line.charge))] = format_decimal(line.amount, 2);
  }
  if (cost->total) json["total"] = format_decimal(*cost->total, 2);
  return json;
}

Json hours_text(std::chrono::seconds time) {
  return format_decimal(mul_div(time.count(), 100, 3600), 2);
}

template <class T>
T value_from_json(std::string_view text, std::string_view what,
                  std::initializer_list<const char*> needed_keys) {
  constexpr int kMostDepth = 16;
  const auto limit_depth = [&](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    if (depth > kMostDepth) throw InputError("it is nested more than {} deep", kMostDepth);
    return true;
  };
  try {
    const Json json = Json::parse(text, limit_depth);
    for (const char* key : needed_keys) {
      if (!json.contains(key)) throw InputError("it lacks \"{}\"", key);
    }
    T value{};
    codec::decode(json, value, {TimeZone::moscow()});
    return value;
  } catch (const Json::exception& error) {
    throw InputError("the JSON of {} is damaged: {}", what, error.what());
  } catch (const InputError& error) {
    throw InputError("the JSON of {} is damaged: {}", what, error.what());
  }
}

// Prices may come from another program, and their sums must stay within 64 bits.
void check_prices(const billing::Prices& prices) {
  const auto check = [](std::int64_t value, std::int64_t least, std::int64_t most) {
    if (value < least || value > most) throw InputError("the prices have a value out of range");
  };
  check(prices.vat.value_or(0), 0, billing::kWhole);
  for (const auto& day : prices.capacity_hours) check(day.second, 1, 24);
  for (const auto& hour : prices.plan) check(hour.second, 0, billing::kMostPrice);
  for (const billing::RateSet& set : prices.sets) {
    check(set.category.value_or(1), 1, 6);
    for (const auto& [charge, rate] : set.rates) {
      const auto check_price = [&](billing::Price price) {
        check(price, -billing::kMostPrice, billing::kMostPrice);
      };
      check_price(rate.flat.value_or(0));
      for (const auto& zone : rate.by_zone) check_price(zone.second);
      for (const auto& hour : rate.by_hour) check_price(hour.second);
    }
  }
}

}  // namespace

Json as_json(const billing::SettlementInput& input) { return codec::encode(input, {input.zone}); }

Json as_json(const billing::PointInput& point, const TimeZone& zone) {
  return codec::encode(point, {zone});
}

Json as_json(const billing::Prices& prices) { return codec::encode(prices, {TimeZone::moscow()}); }

Json as_json(const billing::Report& report, const TimeZone& zone) {
  Json whole = codec::encode(report, {zone});
  Json json = Json::object();
  codec::make_room(json, 2 * whole.size());  // and for the keys that a command adds
  for (const auto& item : whole.items()) {
    if (item.key() == "bill") json["cost"] = cost_by_line(report.cost);
    json[item.key()] = std::move(item.value());
  }
  return json;
}

Json as_json(const billing::Advance& advance) {
  Json json = codec::encode(advance, {TimeZone::moscow()});
  json["cost"] = cost_by_line(advance.cost);
  return json;
}

Json as_json(const billing::Comparison& comparison) {
  Json json = codec::encode(comparison, {TimeZone::moscow()});
  for (std::size_t i = 0; i < comparison.offers.size(); ++i) {
    json["offers"][i]["cost"] = cost_by_line(comparison.offers[i].cost);
  }
  return json;
}

Json as_json(const billing::Correction& correction) {
  Json changes = Json::array();
  for (const billing::Change& change : correction.changes) {
    const codec::Style style{TimeZone::moscow(), change.decimals};
    changes.push_back({{"item", change.item},
                       {"before", codec::encode(change.before, style)},
                       {"after", codec::encode(change.after, style)},
                       {"difference", codec::encode(change.difference(), style)}});
  }
  return {{"contract", correction.contract},
          {"period", format_month(correction.period)},
          {"changes", changes}};
}

Json as_json(const billing::Continuity& continuity, const TimeZone& zone) {
  Json points = Json::array();
  for (const billing::PointContinuity& point : continuity.points) {
    Json outages = Json::array();
    for (const billing::Outage& outage : point.outages) {
      outages.push_back({{"from", zone.format(outage.from)},
                         {"to", zone.format(outage.to)},
                         {"hours", hours_text(outage.length())}});
    }
    points.push_back({{"name", point.point},
                      {"hours", hours_text(point.total)},
                      {"over_year_limit", point.over_year_limit},
                      {"over_each_limit", point.over_each_limit},
                      {"outages", outages}});
  }
  return {{"contract", continuity.contract},
          {"year", continuity.year},
          {"limit_hours_a_year", continuity.hours_a_year},
          {"limit_hours_each", continuity.hours_each},
          {"points", points}};
}

billing::SettlementInput input_from_json(std::string_view text) {
  return value_from_json<billing::SettlementInput>(text, "a settlement's input",
                                                   {"period", "terms"});
}

billing::PointInput point_from_json(std::string_view text) {
  return value_from_json<billing::PointInput>(text, "a point's month", {"name", "active"});
}

billing::Prices prices_from_json(std::string_view text) {
  auto prices = value_from_json<billing::Prices>(text, "a price list", {"period", "sets"});
  check_prices(prices);
  return prices;
}

billing::Report report_from_json(std::string_view text) {
  return value_from_json<billing::Report>(text, "a settlement", {"period", "levels"});
}

}  // namespace metergate::exchange
