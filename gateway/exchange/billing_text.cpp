#include "gateway/exchange/billing_text.hpp"

#include <fmt/core.h>

#include <array>

#include "gateway/exchange/text_page.hpp"

namespace metergate::exchange {
namespace {

using billing::Charge;

constexpr std::array<std::string_view, 12> kStepLabels{
    "measured", "filled",  "a few absent hours", "to the register",
    "scaled",   "true-up", "factor of 1.5",      "losses",
    "point",    "transit", "unmetered use",      "common areas"};

std::string figure_text(std::optional<std::int64_t> value, int decimals) {
  return value ? format_decimal(*value, decimals) : "not known";
}
std::string kilo_text(std::optional<std::int64_t> value) { return figure_text(value, 3); }
std::string rouble_text(std::optional<billing::Kopecks> value) { return figure_text(value, 2); }

std::string duration_text(std::chrono::seconds time) {
  return fmt::format("{} h {:02} min", time / 1h, time / 1min % 60);
}

void write_volume_lines(TextPage& page, const std::vector<billing::VolumeLine>& lines) {
  for (const billing::VolumeLine& line : lines) {
    const bool adds = &line != lines.data() && line.energy >= 0;
    page.figure(
        fmt::format("{}: {}", kStepLabels.at(static_cast<std::size_t>(line.step)), line.detail),
        (adds ? "+" : "") + format_kwh(line.energy));
  }
}

void write_point(TextPage& page, const billing::PointReport& point) {
  std::string title = "Point " + point.name;
  if (point.role != billing::Role::kSupply)
    title += fmt::format(" ({})", billing::kRoleNames(point.role));
  if (!point.meter.empty()) title += ", meter " + point.meter;
  if (!point.serial.empty()) title += " no. " + point.serial;
  page.heading(title, "kWh");
  const auto shown = [](std::optional<MicroWh> value) {
    return value ? format_shown_kwh(*value) : "none";
  };
  for (const billing::BoundaryReadings& register_of : point.readings) {
    page.paragraph(
        fmt::format("readings{}{}: {} to {}, ratio {}", register_of.zone.empty() ? "" : ", ",
                    register_of.zone, shown(register_of.opening), shown(register_of.closing),
                    point.ratio.text()),
        2);
  }
  write_volume_lines(page, point.lines);
  page.total("volume of the point", kilo_text(point.volume));
}

void write_level(TextPage& page, const billing::LevelReport& level, bool several) {
  page.heading(several ? fmt::format("Voltage level {}", billing::kVoltageLevelNames(level.level))
                       : "Contract",
               "kWh");
  write_volume_lines(page, level.lines);
  page.total("billed volume", kilo_text(level.volume));
  if (level.households != 0) {
    page.figure("households, at the regulated tariff", kilo_text(level.households), 4);
    page.figure("the rest", kilo_text(level.volume - level.households), 4);
  }
  for (const auto& [zone, volume] : level.zones) {
    page.figure("zone " + zone, kilo_text(volume), level.households != 0 ? 6 : 4);
  }
}

void write_capacity(TextPage& page, const billing::Report& report, const TimeZone& zone) {
  if (!report.volume || !billing::pays_capacity(report.price_category)) return;
  page.heading("Capacity", "kW");
  page.figure("purchased: the mean of the published hours",
              report.cost ? kilo_text(report.capacity) : "needs prices");
  if (!report.declared) {
    page.figure("network: the mean of each day's highest peak hour",
                kilo_text(report.network_capacity));
    return;
  }
  Watts measured = 0;
  for (const billing::LevelReport& level : report.levels)
    measured += level.measured_network_capacity;
  page.figure("network, as measured", kilo_text(measured));
  page.figure("declared", kilo_text(report.declared->declared));
  if (const auto& highest = report.declared->highest) {
    page.figure("the year's highest hour, " + zone.format(highest->start),
                kilo_text(highest->energy));
  }
  page.figure(report.declared->exceeded
                  ? "network, as charged: two hours were over 110% of declared"
                  : "network, as charged: the declared capacity",
              kilo_text(report.network_capacity));
}

std::string part_text(Charge charge, const billing::CostPart& part) {
  const bool power = charge == Charge::kCapacity || charge == Charge::kNetworkCapacity;
  const std::string_view unit = power ? "MW" : "MWh";
  return fmt::format("{}{}{} {} x {}{}", part.label, part.label.empty() ? "" : ": ",
                     format_trimmed(part.quantity, 6), unit,
                     format_trimmed(part.rate, billing::kPriceDecimals, 2),
                     part.hourly ? " on average" : "");
}

void write_cost(TextPage& page, const billing::Cost& cost) {
  page.heading("Cost", "RUB");
  for (const billing::CostLine& line : cost.lines) {
    const bool simple = line.parts.size() == 1 && line.parts[0].label.empty();
    page.figure(fmt::format("{}{}", billing::kChargeNames(line.charge),
                            simple ? ": " + part_text(line.charge, line.parts[0]) : ""),
                rouble_text(line.amount));
    if (simple) continue;
    for (const billing::CostPart& part : line.parts)
      page.paragraph(part_text(line.charge, part), 6);
  }
  page.total("total without VAT", rouble_text(cost.total));
  if (!cost.vat) return;
  page.figure(fmt::format("VAT {}%", format_trimmed(*cost.vat_rate, 4)), rouble_text(cost.vat));
  page.figure("total with VAT", rouble_text(cost.total_with_vat));
}

void write_quality(TextPage& page, const billing::HoursByQuality& quality) {
  int all = 0;
  for (const auto& entry : quality) all += entry.second;
  if (all == 0) return;
  page.heading("Hours by quality", "share");
  for (const auto& [kind, count] : quality) {
    page.figure(fmt::format("{}: {} h", metering::kQualityNames(kind), count),
                format_decimal(mul_div(count, 10'000, all), 2) + "%");
  }
}

}  // namespace

std::string as_text(const billing::Report& report, const TimeZone& zone) {
  TextPage page;
  page.paragraph(fmt::format("Settlement of contract {} for {}, price category {}", report.contract,
                             format_month(report.period), report.price_category));
  for (const billing::PointReport& point : report.points) write_point(page, point);
  for (const billing::LevelReport& level : report.levels) {
    write_level(page, level, report.levels.size() > 1);
  }
  if (report.levels.size() > 1)
    page.heading("Billed volume of all levels, kWh", kilo_text(report.volume));
  write_capacity(page, report, zone);
  if (report.plan) {
    page.heading("Plan", "kWh");
    page.figure("planned", kilo_text(report.plan->planned));
    page.figure("above the plan", kilo_text(report.plan->excess));
    page.figure("below the plan", kilo_text(report.plan->shortfall));
  }
  if (report.cost) write_cost(page, *report.cost);
  write_quality(page, report.quality);
  page.list("Notes", report.notes);
  page.list("Missing", report.missing);
  return page.text();
}

std::string as_text(const billing::Advance& advance) {
  TextPage page;
  page.paragraph(fmt::format("Advance of contract {} for {}, at the prices of {}", advance.contract,
                             format_month(advance.period), format_month(advance.priced_as)));
  page.heading("Volume", "kWh");
  page.figure(advance.from_history ? "last month's" : "maximum power / 0.002824",
              kilo_text(advance.volume));
  write_cost(page, advance.cost);
  page.heading("Payments", "RUB");
  for (const billing::Payment& payment : advance.payments) {
    page.figure(fmt::format("{}% by {}, without VAT", format_trimmed(payment.share, 4),
                            format_date(payment.due)),
                rouble_text(payment.amount));
    if (payment.with_vat) page.figure("with VAT", rouble_text(payment.with_vat), 6);
  }
  page.list("Notes", advance.notes);
  return page.text();
}

std::string as_text(const billing::Comparison& comparison) {
  TextPage page;
  page.paragraph(fmt::format("Contract {} in {} under each price category", comparison.contract,
                             format_month(comparison.period)));
  page.heading("Total without VAT", "RUB");
  std::vector<std::string> missing;
  const auto least = comparison.offers.empty() ? std::nullopt : comparison.offers[0].total();
  for (const billing::Offer& offer : comparison.offers) {
    std::string label = fmt::format("category {}", offer.price_category);
    if (offer.price_category == comparison.current_category) label += " (the contract's)";
    if (offer.total()) {
      label += offer.total() == least
                   ? ": the cheapest"
                   : fmt::format(": {} more", rouble_text(*offer.total() - *least));
    }
    page.figure(label, rouble_text(offer.total()));
    for (const std::string& item : offer.missing) {
      missing.push_back(fmt::format("category {}: {}", offer.price_category, item));
    }
  }
  page.list("Notes", comparison.notes);
  page.list("Missing", missing);
  return page.text();
}

std::string as_text(const billing::Correction& correction) {
  TextPage page;
  page.paragraph(fmt::format("Correction of contract {} for {}", correction.contract,
                             format_month(correction.period)));
  page.heading(correction.changes.empty() ? "Nothing has changed." : "From the closed month to now",
               correction.changes.empty() ? "" : "difference");
  for (const billing::Change& change : correction.changes) {
    const auto shown = [&](std::optional<std::int64_t> value) {
      return value ? format_decimal(*value, change.decimals) : "none";
    };
    page.figure(fmt::format("{}: {} to {}", change.item, shown(change.before), shown(change.after)),
                (change.difference() > 0 ? "+" : "") + shown(change.difference()));
  }
  return page.text();
}

std::string as_text(const billing::Continuity& continuity, const TimeZone& zone) {
  TextPage page;
  page.paragraph(fmt::format("Outages under contract {} in {}; limits: {} h a year, {} h each",
                             continuity.contract, continuity.year, continuity.hours_a_year,
                             continuity.hours_each));
  for (const billing::PointContinuity& point : continuity.points) {
    page.heading("Point " + point.point);
    for (const billing::Outage& outage : point.outages) {
      const bool over = outage.length() > std::chrono::hours(continuity.hours_each);
      page.figure(fmt::format("{} to {}{}", zone.format(outage.from), zone.format(outage.to),
                              over ? ", too long" : ""),
                  duration_text(outage.length()));
    }
    page.total(
        point.over_year_limit ? "in the year: over the limit" : "in the year: within the limit",
        duration_text(point.total));
  }
  return page.text();
}

}  // namespace metergate::exchange
