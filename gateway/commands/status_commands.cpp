#include <thread>

#include "gateway/base/version.hpp"
#include "gateway/commands/areas.hpp"
#include "gateway/service/latest_poll.hpp"
#include "gateway/store/pages.hpp"

namespace metergate::commands {
namespace {

using service::or_null;
using service::time_json;

Json milliseconds_json(link::Duration length) {
  return static_cast<double>(length.count() / 100) / 10;  // NOLINT(bugprone-integer-division)
}

void add_line_status(Json& meter, const acquisition::MeterStatus& live, const TimeZone& zone) {
  const link::Counters& traffic = live.traffic;
  Json errors = Json::object();
  for (std::size_t cause = 0; cause < traffic.errors.size(); ++cause) {
    errors[std::string(link::kCauseNames.words.at(cause))] = traffic.errors.at(cause);
  }
  meter["diagnosis"] = live.diagnosis;
  meter["polls"] = live.polls;
  meter["requests"] = traffic.requests;
  meter["errors"] = errors;
  meter["latency_ms"] = traffic.replies > 0 ? milliseconds_json(traffic.mean_latency) : Json();
  meter["worst_latency_ms"] =
      traffic.replies > 0 ? milliseconds_json(traffic.worst_latency) : Json();
  meter["clock_drift_s"] = live.clock_drift ? Json(live.clock_drift->count()) : Json();
  meter["catch_up"] = {{"state", acquisition::kCatchUpStateNames(live.catch_up.state)},
                       {"hours_left", live.catch_up.hours_left},
                       {"until", time_json(live.catch_up.until, zone)},
                       {"problem", live.catch_up.problem}};
}

Json meter_status(Ledger& ledger, const config::Meter& settings) {
  const service::MeterState& state = ledger.meter(settings.name);
  const Json latest = service::latest_poll_json(ledger, state);
  return {{"name", settings.name},
          {"online", state.online.value_or(false) && state.latest},
          {"model", settings.model},
          {"bus", settings.line ? Json(settings.line->bus) : Json()},
          {"address", settings.line ? Json(settings.line->address) : Json()},
          {"serial", latest.is_null() ? or_null(settings.serial) : latest["serial"]},
          {"last_poll", latest.is_null() ? Json() : latest["time"]}};
}

Json point_status(Ledger& ledger, const config::Point& settings) {
  const store::PointId id = ledger.point(settings.name).id;
  const HourRange hours = ledger.store.hours.extent(id).within(settings.terms.published);
  Json last_day = Json::object();
  for (const auto quality : metering::kQualityNames.words) last_day[std::string(quality)] = 0;
  for (const auto& hour : ledger.store.hours.current(id, Channel::kActiveImport,
                                                     hours.within({hours.to - 24h, hours.to}))) {
    Json& count = last_day[std::string(metering::kQualityNames(hour.value.quality))];
    count = count.get<int>() + 1;
  }
  return {{"name", settings.name},
          {"meter", settings.meter},
          {"rules", metering::kRulesNames(settings.terms.rules)},
          {"since", ledger.zone().format(settings.terms.published.from)},
          {"published_until", hours.empty() ? Json() : time_json(hours.to, ledger.zone())},
          {"last_24_hours", last_day}};
}

Json uplink_status(const Ledger& ledger, const std::optional<uplink::Status>& live) {
  const store::Backlog backlog = ledger.store.queue.backlog();
  const uplink::Status link = live.value_or(uplink::Status{});
  return {{"broker", ledger.site->uplink ? Json(ledger.site->uplink->url) : Json()},
          {"connected", link.connected},
          {"problem", link.last_error},
          {"backlog_records", backlog.records},
          {"backlog_hours", backlog.hours},
          {"set_aside", backlog.set_aside},
          {"last_acknowledged", time_json(link.last_acknowledged, ledger.zone())},
          {"certificate_expires", time_json(link.certificate_expires, ledger.zone())},
          {"bytes_sent", link.bytes_sent},
          {"bytes_received", link.bytes_received}};
}

Json events_json(const Ledger& ledger, const std::vector<metering::Event>& found) {
  Json list = Json::array();
  for (const metering::Event& event : found) {
    list.push_back({{"time", ledger.zone().format(event.time)},
                    {"kind", event.kind},
                    {"subject", event.subject},
                    {"detail", event.detail},
                    {"severity", metering::kSeverityNames(event.severity)},
                    {"open", !event.cleared},
                    {"cleared", time_json(event.cleared, ledger.zone())},
                    {"id", event.id}});
  }
  return list;
}

Json status(Call& call) {
  const service::Runtime& runtime = call.gateway().runtime();
  const auto buses =
      runtime.buses != nullptr ? runtime.buses->status() : std::vector<acquisition::BusStatus>();
  const auto link = runtime.uplink_status ? runtime.uplink_status() : std::nullopt;
  std::map<std::string, const acquisition::MeterStatus*> live_meters;
  for (const auto& bus : buses) {
    for (const auto& meter : bus.meters) live_meters[meter.name] = &meter;
  }
  return call.view([&](Ledger& ledger) {
    const config::Site& site = *ledger.site;
    Json result{
        {"gateway", site.gateway.id},
        {"version", version()},
        {"running", ledger.polling},
        {"time", ledger.zone().format(ledger.now.time)},
        {"timezone", ledger.zone().name()},
        {"clock_trusted", ledger.now.trusted},
        {"clock_doubt", call.gateway().clock_doubt()},
        {"buses", Json::array()},
        {"meters", Json::array()},
        {"points", Json::array()},
        {"uplink", uplink_status(ledger, link)},
        {"store_bytes", ledger.store.size_in_bytes()},
        {"open_events", events_json(ledger, ledger.store.events.list({.only_open = true}))}};
    for (const link::BusSettings& bus : site.buses) {
      const auto live = std::ranges::find(buses, bus.name, &acquisition::BusStatus::name);
      const auto state = live != buses.end() ? *live : acquisition::BusStatus{.up = false};
      result["buses"].push_back({{"name", bus.name},
                                 {"place", bus.place()},
                                 {"up", state.up},
                                 {"diagnosis", state.diagnosis},
                                 {"discarded_bytes", state.discarded_bytes},
                                 {"busy_ms", state.busy.count()}});
    }
    for (const config::Meter& settings : site.meters) {
      Json meter = meter_status(ledger, settings);
      if (const auto live = live_meters.find(settings.name); live != live_meters.end()) {
        add_line_status(meter, *live->second, ledger.zone());
      }
      result["meters"].push_back(std::move(meter));
    }
    for (const config::Point& point : site.points)
      result["points"].push_back(point_status(ledger, point));
    return result;
  });
}

void await_fresh_poll(Call& call, const std::string& name) {
  constexpr auto kPatience = 20s;
  acquisition::Acquisition* buses = call.gateway().runtime().buses;
  if (buses == nullptr) throw Failure("--now needs the daemon, which is not running");
  const auto asked = call.view([](Ledger& ledger) { return ledger.now.stamp.uptime; });
  buses->poll_now(name);
  while (call.progress()) {
    std::this_thread::sleep_for(100ms);
    const bool polled = call.view([&](Ledger& ledger) {
      const auto& latest = ledger.meter(name).latest;
      if (latest && latest->poll.time.uptime >= asked) return true;
      if (ledger.now.stamp.uptime - asked < kPatience) return false;
      throw Failure("meter \"{}\" did not answer in {} s; see `metergate status`", name,
                    kPatience.count());
    });
    if (polled) return;
  }
  throw Failure("the reading of meter \"{}\" was given up", name);
}

Json read_meter(Call& call) {
  const std::string name = *call.text("meter");
  if (!call.site()->meter(name).line) {
    throw Failure("meter \"{}\" is on no bus, so it has no poll; see its point's profile", name);
  }
  if (call.flag("now")) await_fresh_poll(call, name);
  return call.view([&](Ledger& ledger) {
    const service::MeterState& meter = ledger.meter(name);
    Json poll = service::latest_poll_json(ledger, meter);
    if (poll.is_null()) {
      throw Failure("meter \"{}\" has not been polled yet; {}", name,
                    ledger.polling ? "see `metergate status`" : "start metergated");
    }
    poll["online"] = meter.online.value_or(false) && meter.latest;
    return poll;
  });
}

constexpr int kListedInAPage = 1000;
constexpr std::int64_t kMostListed = 20'000;

Json events(Call& call) {
  const auto last = call.integer("last", 1, kMostListed);
  const auto after = call.integer("after", 0, INT64_MAX).value_or(0);
  // One more than is shown tells whether there are more.
  const store::EventFilter filter{call.time("from").value_or(kFirstHour),
                                  call.time("to").value_or(kEndOfTime),
                                  call.text("subject"),
                                  call.text("kind"),
                                  call.flag("open"),
                                  static_cast<int>(last.value_or(kListedInAPage)) + 1};
  return call.view([&](Ledger& ledger) {
    auto found = last ? ledger.store.events.list(filter)
                      : store::events_page(ledger.store.database, filter, after);
    const bool more = std::ssize(found) == filter.most;
    if (more) found.erase(last ? found.begin() : found.end() - 1);
    Json result{{"events", events_json(ledger, found)}, {"earlier_left_out", more && last}};
    if (more && !last) {
      result["next"] = {{"from", ledger.zone().format(found.back().time)},
                        {"after", std::to_string(found.back().id)}};
    }
    return result;
  });
}

Json journal(Call& call) {
  const auto last = call.integer("last", 1, kMostListed);
  const auto after = call.integer("after", 0, INT64_MAX).value_or(0);
  return call.view([&](Ledger& ledger) {
    Json result{{"journal", Json::array()}, {"earlier_left_out", false}};
    const auto add = [&](const store::JournalEntry& entry) {
      result["journal"].push_back({{"time", ledger.zone().format(entry.time)},
                                   {"author", entry.author},
                                   {"action", entry.action},
                                   {"detail", entry.detail}});
    };
    if (last) {
      const auto entries = ledger.store.journal.latest(static_cast<int>(*last) + 1);
      const bool more = std::ssize(entries) > *last;
      std::for_each(entries.begin() + (more ? 1 : 0), entries.end(), add);
      result["earlier_left_out"] = more;
      return result;
    }
    const auto page = store::journal_page(ledger.store.database, after, kListedInAPage);
    for (const auto& [id, entry] : page) add(entry);
    if (std::ssize(page) == kListedInAPage)
      result["next"] = {{"after", std::to_string(page.back().first)}};
    return result;
  });
}

// Every hour of the day has a row; one that is not published has no quality.
Json day_of_point(Call& call) {
  const TimeZone zone = call.site()->gateway.zone;
  const Date date = call.date("date").value_or(
      call.view([&](Ledger& ledger) { return zone.date(ledger.now.time); }));
  const HourRange hours = zone.hours_of(date);
  Json result = execute(&call.gateway(), {"profile",
                                          {{"point", *call.text("point")},
                                           {"channel", std::string(kChannelNames(call.channel()))},
                                           {"from", zone.format(hours.from)},
                                           {"to", zone.format(hours.to)}}})
                    .result;
  const Json published = std::exchange(result["hours"], Json::array());
  std::optional<Wh> total;
  std::size_t taken = 0;
  for (Hour hour = hours.from; hour < hours.to; hour += 1h) {
    Json row{
        {"start", zone.format(hour)}, {"kwh", nullptr}, {"quality", nullptr}, {"method", nullptr}};
    if (taken < published.size() && published[taken]["start"] == row["start"])
      row = published[taken++];
    if (!row["kwh"].is_null())
      total = total.value_or(0) + parse_decimal(row["kwh"].get<std::string>(), 3).value();
    result["hours"].push_back(std::move(row));
  }
  result["date"] = format_date(date);
  result["total_kwh"] = service::kwh_json(total);
  return result;
}

}  // namespace

std::vector<Command> status_commands() {
  const Option last{"last", "COUNT", "Only the latest so many; a table shows 50, JSON and CSV all"};
  const Option after{"after", "ID", "Where a page begins; the console follows pages by itself"};
  return {
      {"status",
       "Show buses, meters, points, open faults and the uplink",
       Role::kViewer,
       status,
       {{"watch", "", "Show it afresh every two seconds, until Ctrl-C", Option::kFlag}},
       {"", "--watch"}},
      {"read",
       "Show a meter's latest poll",
       Role::kViewer,
       read_meter,
       {Option{"meter", "METER", "The meter"}.required().positional(),
        {"now", "", "Poll it first", Option::kFlag}},
       {"feeder-1", "feeder-1 --now --format json"}},
      {"events",
       "List events",
       Role::kViewer,
       events,
       {from_option(),
        to_option(),
        {"subject", "NAME", "Only those of this meter, point or bus"},
        {"kind", "KIND", "Only those of this kind"},
        {"open", "", "Only those that have not cleared", Option::kFlag},
        last,
        after},
       {"--open", "--subject feeder-1 --from 2026-03-01"}},
      {"journal",
       "List changes and their authors",
       Role::kViewer,
       journal,
       {last, after},
       {"--last 20"}},
      {"day",
       "Draw a point's day as a bar chart",
       Role::kViewer,
       day_of_point,
       {point_option().required(), {"date", "DATE", "The day; today by default"}, channel_option()},
       {"--point shop", "--point shop --date 2026-03-02"}},
  };
}

}  // namespace metergate::commands
