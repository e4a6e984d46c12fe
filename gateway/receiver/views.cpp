#include "gateway/receiver/views.hpp"

#include <nlohmann/json.hpp>

#include "gateway/receiver/archive.hpp"
#include "gateway/receiver/commands.hpp"

namespace metergate::receiver {
namespace {

using Values = std::vector<Listing::Value>;

Listing::Value shown_kwh(std::optional<Wh> energy) {
  return energy ? Listing::Value(Listing::Decimal{format_kwh(*energy)}) : Listing::Value();
}

Listing::Value shown_time(const TimeZone& zone, std::optional<Instant> time) {
  return time ? Listing::Value(zone.format(*time)) : Listing::Value();
}

// Rounded down, so that 100.0 means every hour.
Listing::Value shown_percent(std::int64_t part, std::int64_t whole) {
  if (whole == 0) return {};
  return Listing::Decimal{format_decimal(part * 1000 / whole, 1)};
}

HourRange hours_of(const Request& request, const TimeZone& zone) {
  const auto [from, to] = times_of(request, zone);
  return {hour_from(from), hour_from(to)};
}

Channel channel_of(const Request& request) {
  if (const auto channel = kChannelNames.parse(request.channel)) return *channel;
  throw InputError("unknown channel \"{}\"; {}", request.channel,
                   suggest(request.channel, kChannelNames.all()));
}

Listing hour_listing() {
  return {"hours", {"start", "kwh", "quality", "method", "donor", "revision"}};
}

Values hour_values(const TimeZone& zone, const metering::HourRevision& hour) {
  const metering::HourValue& value = hour.value;
  return {zone.format(value.start),
          shown_kwh(value.energy),
          std::string(metering::kQualityNames(value.quality)),
          std::string(metering::kMethodNames(value.method)),
          shown_time(zone, value.donor),
          std::int64_t{hour.revision}};
}

std::string mark_names(metering::Marks marks) {
  std::vector<std::string> names;
  for (std::size_t bit = 0; bit < metering::kMarkNames.size(); ++bit) {
    if ((marks >> bit & 1) != 0) names.emplace_back(metering::kMarkNames.at(bit));
  }
  return join(names, " ");
}

// The gateway's total is a check sum of the hours that the centre holds.
bool agrees_with_hours(Database& db, const Point& point, HourRange day,
                       const metering::DayTotal& total) {
  return std::ranges::all_of(kChannels, [&](Channel channel) {
    if (!total.energy[channel]) return true;
    Wh sum = 0;
    for (const auto& hour : profile_of(db, point, channel, day))
      sum += hour.value.energy.value_or(0);
    return sum == *total.energy[channel];
  });
}

std::vector<metering::SettlementRecord> chosen_settlements(Database& db, const Request& request) {
  const auto period = parse_month(request.period);
  if (!period && !request.period.empty()) {
    throw InputError("\"{}\" is not a month; write 2026-04", request.period);
  }
  auto settlements = settlements_of(db, find_gateway(db, request.gateway));
  std::erase_if(settlements, [&](const metering::SettlementRecord& settlement) {
    return (period && settlement.period != *period) ||
           (!request.contract.empty() && settlement.contract != request.contract);
  });
  return settlements;
}

}  // namespace

std::pair<Instant, Instant> times_of(const Request& request, const TimeZone& zone) {
  const Instant from = request.from.empty() ? kFirstHour : zone.parse(request.from);
  const Instant to = request.to.empty() ? kEndOfTime : zone.parse(request.to);
  if (to < from) throw InputError("--to {} lies before --from {}", request.to, request.from);
  return {from, to};
}

Listing show_profile(Database& db, const Request& request) {
  const Gateway gateway = find_gateway(db, request.gateway);
  const TimeZone zone = gateway.zone();
  Listing listing = hour_listing();
  for (const auto& hour : profile_of(db, find_point(db, gateway, request.point),
                                     channel_of(request), hours_of(request, zone))) {
    listing.rows.push_back(hour_values(zone, hour));
  }
  return listing;
}

Listing show_revisions(Database& db, const Request& request) {
  const Gateway gateway = find_gateway(db, request.gateway);
  const TimeZone zone = gateway.zone();
  Listing listing = hour_listing();
  listing.name = "revisions";
  listing.columns.insert(listing.columns.end(), {"marks", "store", "in_force"});
  for (const auto& revisions : revisions_of(db, find_point(db, gateway, request.point),
                                            channel_of(request), hours_of(request, zone))) {
    for (const HeldRevision& held : revisions) {
      Values& row = listing.rows.emplace_back(hour_values(zone, held.hour));
      row.emplace_back(mark_names(held.hour.value.marks));
      row.emplace_back(fmt::format("{:016x}", static_cast<std::uint64_t>(held.incarnation)));
      row.emplace_back(&held == &standing_revision(revisions));
    }
  }
  return listing;
}

Listing show_events(Database& db, const Request& request) {
  const Gateway gateway = find_gateway(db, request.gateway);
  const TimeZone zone = gateway.zone();
  const auto [from, to] = times_of(request, zone);
  Listing listing{"events", {"time", "kind", "subject", "severity", "state", "cleared", "detail"}};
  for (const auto& [event, abandoned] : events_of(db, gateway, from, to)) {
    std::string state = event.cleared ? "cleared" : "open";
    if (abandoned) state = "unknown";
    if (request.only_open && state != "open") continue;
    listing.rows.push_back({zone.format(event.time), event.kind, event.subject,
                            std::string(metering::kSeverityNames(event.severity)), state,
                            shown_time(zone, event.cleared), event.detail});
  }
  return listing;
}

Listing show_totals(Database& db, const Request& request) {
  const Gateway gateway = find_gateway(db, request.gateway);
  const TimeZone zone = gateway.zone();
  const auto [from, to] = times_of(request, zone);
  Listing listing{
      "totals",
      {"point", "day", "active_import_kwh", "active_export_kwh", "reactive_import_kvarh",
       "reactive_export_kvarh", "measured", "reconciled", "substituted", "missing", "agrees"}};
  const auto points = request.point.empty() ? points_of(db, gateway)
                                            : std::vector{find_point(db, gateway, request.point)};
  const Date end = std::chrono::ceil<std::chrono::days>(zone.local(to));
  for (const Point& point : points) {
    for (const metering::DayTotal& total : totals_of(db, point, zone.date(from), end)) {
      Values& row = listing.rows.emplace_back(Values{point.name, format_date(total.day)});
      for (const auto& energy : total.energy.values) row.push_back(shown_kwh(energy));
      for (const int hours : total.hours_by_quality) row.emplace_back(std::int64_t{hours});
      row.emplace_back(agrees_with_hours(db, point, zone.hours_of(total.day), total));
    }
  }
  return listing;
}

Listing show_settlements(Database& db, const Request& request) {
  Listing listing{"settlements", {"contract", "period", "number", "kind", "volume_kwh", "cost"}};
  for (const metering::SettlementRecord& settlement : chosen_settlements(db, request)) {
    Listing::Value cost;
    if (const auto kopecks = settlement.cost_kopecks) {
      cost = Listing::Decimal{format_decimal(*kopecks, 2)};
    }
    listing.rows.push_back({settlement.contract, format_month(settlement.period),
                            std::int64_t{settlement.number}, settlement.kind,
                            shown_kwh(settlement.volume), cost});
  }
  return listing;
}

std::string settlement_report(Database& db, const Request& request) {
  const auto settlements = chosen_settlements(db, request);
  if (settlements.empty()) {
    throw Failure("{} has sent no settlement of {} for {}", request.gateway, request.contract,
                  request.period);
  }
  if (!nlohmann::json::accept(settlements.back().report)) {
    throw Failure("the report that {} sent is not JSON", request.gateway);
  }
  return settlements.back().report + "\n";
}

Listing show_gateways(Database& db, const Request& request, Instant now) {
  Listing listing{"gateways",
                  {"gateway", "last_contact", "points", "complete_percent", "measured_percent",
                   "open_faults", "open_warnings", "version"}};
  const auto gateways =
      request.gateway.empty() ? all_gateways(db) : std::vector{find_gateway(db, request.gateway)};
  for (const Gateway& gateway : gateways) {
    // One gateway's unknown zone must not hide the fleet.
    const TimeZone zone = TimeZone::named(gateway.zone_name).value_or(TimeZone::moscow());
    HourRange range = hours_of(request, zone);
    if (request.to.empty()) range.to = hour_of(now - 15min);  // the last hour may be on its way
    if (request.from.empty()) range.from = range.to - 24h;
    const Completeness hours = completeness_of(db, gateway, range);
    const auto open = open_events_of(db, gateway);
    const auto count = [&](metering::Severity severity) {
      return std::int64_t{std::ranges::count(open, severity, &metering::Event::severity)};
    };
    listing.rows.push_back(
        {gateway.name, zone.format(gateway.last_contact), std::int64_t{hours.points},
         shown_percent(hours.with_value, hours.expected),
         shown_percent(hours.measured, hours.expected), count(metering::Severity::kFault),
         count(metering::Severity::kWarning), gateway.version});
  }
  return listing;
}

Listing show_commands(Database& db, const Request& request, Instant now) {
  const TimeZone zone = find_gateway(db, request.gateway).zone();
  Listing listing{"commands",
                  {"id", "created", "expires", "author", "command", "state", "answered", "answer"}};
  for (const JournalEntry& entry : command_journal(db, request.gateway, now)) {
    if (!request.id.empty() && entry.id != request.id) continue;
    listing.rows.push_back({entry.id, zone.format(entry.created), zone.format(entry.expires),
                            entry.author, entry.summary, entry.state,
                            shown_time(zone, entry.answered), entry.answer});
  }
  return listing;
}

}  // namespace metergate::receiver
