#include "gateway/receiver/archive.hpp"

namespace metergate::receiver {
namespace {

using metering::Quality;

// A gateway is described by the session that last uploaded, or else by its newest.
constexpr std::string_view kGatewayQuery =
    "SELECT g.name, g.last_contact, s.incarnation, s.timezone, s.version FROM gateways g"
    " JOIN sessions s ON s.gateway = g.name AND s.number = CASE WHEN g.session > 0 THEN g.session"
    " ELSE (SELECT MAX(number) FROM sessions WHERE gateway = g.name) END";
constexpr std::string_view kEventQuery =
    "SELECT id, time, kind, subject, severity, detail, cleared, incarnation FROM events"
    " WHERE gateway = $1";

template <class T>
T narrow(const Cell& value) {
  return static_cast<T>(as_number(value));
}

Hour as_hour(const Cell& value) { return hour_of(as_time(value)); }

Gateway gateway_from(const Row& row) {
  return {as_text(row[0]), as_time(row[1]), as_number(row[2]), as_text(row[3]), as_text(row[4])};
}

metering::Event event_from(const Row& row) {
  return {as_number(row[0]),
          as_time(row[1]),
          as_text(row[2]),
          as_text(row[3]),
          narrow<metering::Severity>(row[4]),
          as_text(row[5]),
          unless_null(row[6], as_time)};
}

template <class Named>
std::string hint(const std::string& name, const std::vector<Named>& known) {
  constexpr std::size_t kLongestHint = 300;
  std::vector<std::string> names;
  names.reserve(known.size());
  for (const Named& item : known) names.push_back(item.name);
  const std::string text = names.empty() ? "" : "; " + suggest(name, names);
  return text.size() <= kLongestHint ? text : "";
}

std::optional<HourRange> span_of(Database& db, const Point& point) {
  const Row row = db.query(
                        "SELECT (SELECT MIN(start) FROM hours WHERE point = $1),"
                        " (SELECT MAX(start) FROM hours WHERE point = $1)",
                        {point.id})
                      .at(0);
  const auto first = unless_null(row[0], as_hour);
  return first ? std::optional(HourRange{*first, as_hour(row[1]) + 1h}) : std::nullopt;
}

}  // namespace

TimeZone Gateway::zone() const {
  if (auto known = TimeZone::named(zone_name)) return *known;
  throw Failure("{} is in the time zone {}, which this machine lacks; update tzdata", name,
                zone_name);
}

std::vector<Gateway> all_gateways(Database& db) {
  std::vector<Gateway> gateways;
  for (const Row& row : db.query(std::string(kGatewayQuery), {})) {
    gateways.push_back(gateway_from(row));
  }
  std::ranges::sort(gateways, {}, &Gateway::name);
  return gateways;
}

Gateway find_gateway(Database& db, const std::string& name) {
  const auto rows = db.query(fmt::format("{} WHERE g.name = $1", kGatewayQuery), {name});
  if (!rows.empty()) return gateway_from(rows[0]);
  throw InputError("no gateway \"{}\" has been in touch{}", name, hint(name, all_gateways(db)));
}

std::vector<Point> points_of(Database& db, const Gateway& gateway) {
  std::vector<Point> points;
  for (const Row& row :
       db.query("SELECT id, name FROM points WHERE gateway = $1", {gateway.name})) {
    points.push_back({as_number(row[0]), as_text(row[1])});
  }
  std::ranges::sort(points, {}, &Point::name);
  return points;
}

Point find_point(Database& db, const Gateway& gateway, const std::string& name) {
  const auto points = points_of(db, gateway);
  const auto found = std::ranges::find(points, name, &Point::name);
  if (found != points.end()) return *found;
  throw InputError("{} has sent nothing for a point \"{}\"{}", gateway.name, name,
                   hint(name, points));
}

std::vector<std::vector<HeldRevision>> revisions_of(Database& db, const Point& point,
                                                    Channel channel, HourRange range) {
  std::vector<std::vector<HeldRevision>> hours;
  for (const Row& row :
       db.query("SELECT start, wh, quality, method, donor, marks, revision, incarnation FROM hours"
                " WHERE point = $1 AND channel = $2 AND start >= $3 AND start < $4"
                " ORDER BY start, session, sequence, revision",
                {point.id, static_cast<std::int64_t>(channel), cell(range.from), cell(range.to)})) {
    const auto quality = narrow<Quality>(row[2]);
    const metering::HourValue value{
        .start = as_hour(row[0]),
        .energy = quality == Quality::kMissing ? std::nullopt : std::optional(as_number(row[1])),
        .quality = quality,
        .method = narrow<metering::Method>(row[3]),
        .donor = unless_null(row[4], as_hour),
        .marks = narrow<metering::Marks>(row[5])};
    if (hours.empty() || hours.back().back().hour.value.start != value.start) hours.emplace_back();
    hours.back().push_back({as_number(row[7]), {channel, narrow<int>(row[6]), value}});
  }
  return hours;
}

std::vector<metering::HourRevision> profile_of(Database& db, const Point& point, Channel channel,
                                               HourRange range) {
  std::vector<metering::HourRevision> profile;
  for (const auto& revisions : revisions_of(db, point, channel, range)) {
    profile.push_back(standing_revision(revisions).hour);
  }
  return profile;
}

Completeness completeness_of(Database& db, const Gateway& gateway, HourRange range) {
  // A working point gets every hour, if only as missing. One that lags its gateway's other points
  // by this much has been taken out of the configuration.
  constexpr auto kRetiredAfter = 31 * 24h;
  std::vector<std::pair<Point, HourRange>> spans;
  Hour newest = kFirstHour;
  for (const Point& point : points_of(db, gateway)) {
    if (const auto span = span_of(db, point)) {
      spans.emplace_back(point, *span);
      newest = std::max(newest, span->to);
    }
  }
  Completeness sum;
  for (auto [point, span] : spans) {
    if (span.to + kRetiredAfter > newest) span.to = kEndOfTime;
    const HourRange expected = range.within(span);
    if (expected.empty()) continue;
    ++sum.points;
    sum.expected += static_cast<std::int64_t>(expected.size());
    for (const auto& hour : profile_of(db, point, Channel::kActiveImport, expected)) {
      if (hour.value.energy) ++sum.with_value;
      if (hour.value.quality == Quality::kMeasured) ++sum.measured;
    }
  }
  return sum;
}

std::vector<HeldEvent> events_of(Database& db, const Gateway& gateway, Instant from, Instant to) {
  std::vector<HeldEvent> events;
  for (const Row& row :
       db.query(fmt::format("{} AND time >= $2 AND time < $3 ORDER BY time, id", kEventQuery),
                {gateway.name, cell(from), cell(to)})) {
    const metering::Event event = event_from(row);
    events.push_back({event, !event.cleared && as_number(row[7]) != gateway.incarnation});
  }
  return events;
}

std::vector<metering::Event> open_events_of(Database& db, const Gateway& gateway) {
  std::vector<metering::Event> events;
  for (const Row& row :
       db.query(fmt::format("{} AND cleared IS NULL AND incarnation = $2 ORDER BY time, id",
                            kEventQuery),
                {gateway.name, gateway.incarnation})) {
    events.push_back(event_from(row));
  }
  return events;
}

std::vector<metering::DayTotal> totals_of(Database& db, const Point& point, Date from, Date to) {
  std::vector<metering::DayTotal> totals;
  for (const Row& row : db.query(
           "SELECT day, active_import_wh, active_export_wh, reactive_import_wh, reactive_export_wh,"
           " measured, reconciled, substituted, missing FROM day_totals"
           " WHERE point = $1 AND day >= $2 AND day < $3 ORDER BY day",
           {point.id, cell(from.time_since_epoch().count()),
            cell(to.time_since_epoch().count())})) {
    metering::DayTotal total{point.name, Date(std::chrono::days(narrow<int>(row[0])))};
    auto column = row.begin();
    for (auto& energy : total.energy.values) energy = unless_null(*++column, as_number);
    for (int& hours : total.hours_by_quality) hours = narrow<int>(*++column);
    totals.push_back(std::move(total));
  }
  return totals;
}

std::vector<metering::SettlementRecord> settlements_of(Database& db, const Gateway& gateway) {
  std::vector<metering::SettlementRecord> settlements;
  for (const Row& row : db.query(
           "SELECT contract, period, number, kind, volume_wh, cost_kopecks, report FROM settlements"
           " WHERE gateway = $1 ORDER BY contract, period, session, sequence",
           {gateway.name})) {
    settlements.push_back({as_text(row[0]), parse_month(as_text(row[1])).value(),
                           narrow<int>(row[2]), as_text(row[3]), as_number(row[4]),
                           unless_null(row[5], as_number), as_text(row[6])});
  }
  return settlements;
}

}  // namespace metergate::receiver
