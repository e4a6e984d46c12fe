#include "gateway/console/view.hpp"

#include <fmt/core.h>

namespace metergate::console {
namespace {

// "2026-03-02 10:00", as all times of one site have the same offset nearly always.
std::string short_time(const Json& time) {
  std::string text = cell(time).substr(0, 16);
  if (text.size() > 10) text[10] = ' ';
  return text;
}

std::string event_lines(const Json& events) {
  std::string text;
  for (const Json& event : events) {
    const std::string state = event["open"] == true ? ", open"
                              : event["cleared"] == event["time"]
                                  ? ""
                                  : ", until " + short_time(event["cleared"]);
    text +=
        paragraph(fmt::format("{} {} {} ({}{})", short_time(event["time"]), cell(event["subject"]),
                              cell(event["kind"]), cell(event["severity"]), state));
    text += paragraph(cell(event["detail"]), 4);
  }
  return text;
}

std::string cut_notice(const Json& result) {
  return result["earlier_left_out"] == true ? "Earlier ones are left out; see --last.\n" : "";
}

std::string events_text(const Json& result) {
  if (result["events"].empty()) return "No events.\n";
  return event_lines(result["events"]) + cut_notice(result);
}

std::string counts_text(const Json& counts) {
  std::vector<std::string> parts;
  for (const auto& [name, count] : counts.items()) {
    if (count != 0) parts.push_back(fmt::format("{} {}", cell(count), name));
  }
  return join(parts);
}

std::string buses_text(const Json& result) {
  std::vector<Row> rows{{"bus", "place", "state"}};
  for (const Json& bus : result["buses"]) {
    // A port is opened only for its meters.
    const bool used =
        result["running"] == true && std::ranges::any_of(result["meters"], [&](const Json& meter) {
          return meter["bus"] == bus["name"];
        });
    rows.push_back({cell(bus["name"]), cell(bus["place"]),
                    !used               ? "idle"
                    : bus["up"] == true ? "up"
                                        : "down"});
  }
  return table(rows);
}

std::string meters_text(const Json& result) {
  std::vector<Row> rows{{"meter", "model", "bus", "addr", "state", "ms", "errors"}};
  std::string notes;
  for (const Json& meter : result["meters"]) {
    const char* state = meter["bus"].is_null()       ? "manual"
                        : result["running"] == false ? "not polled"
                        : meter["online"] == true    ? "online"
                                                     : "offline";
    rows.push_back({cell(meter["name"]), cell(meter["model"]), cell(meter["bus"]),
                    cell(meter["address"]), state, cell(meter.value("latency_ms", Json())),
                    counts_text(meter.value("errors", Json::object()))});
    if (meter.contains("catch_up") && meter["catch_up"]["state"] == "reading") {
      notes += paragraph(fmt::format("{}: reading its stored profile, {} hours to go",
                                     cell(meter["name"]), cell(meter["catch_up"]["hours_left"])));
    }
  }
  return table(rows) + notes;
}

std::string uplink_text(const Json& uplink) {
  if (uplink["broker"].is_null()) return "No uplink is configured; everything is kept here.\n";
  std::string problem = cell(uplink["problem"]);
  const std::string named = "broker " + cell(uplink["broker"]) + ": ";
  if (problem.starts_with(named)) problem.erase(0, named.size());
  return paragraph(fmt::format("Uplink {}: {}; {} records wait.", cell(uplink["broker"]),
                               uplink["connected"] == true ? "connected" : "not connected",
                               cell(uplink["backlog_records"]))) +
         paragraph(problem, 4);
}

std::string status_text(const Json& result) {
  std::string text = paragraph(fmt::format("Gateway {}, {}: the daemon is {}.",
                                           cell(result["gateway"]), short_time(result["time"]),
                                           result["running"] == true ? "running" : "stopped"));
  if (result["clock_trusted"] == false) {
    text += paragraph("The clock is not trusted: " + cell(result["clock_doubt"]));
  }
  text += uplink_text(result["uplink"]);
  if (const auto open = result["open_events"].size(); open > 0) {
    text +=
        fmt::format("Open events: {}, listed below. `metergate doctor` tells what to do.\n", open);
  }
  if (!result["buses"].empty()) text += '\n' + buses_text(result);
  if (!result["meters"].empty()) text += '\n' + meters_text(result);
  std::vector<Row> points{{"point", "published until", "last 24 hours"}};
  for (const Json& point : result["points"]) {
    points.push_back({cell(point["name"]), short_time(point["published_until"]),
                      counts_text(point["last_24_hours"])});
  }
  if (points.size() > 1) text += '\n' + table(points);
  if (result["open_events"].empty()) return text + "\nNo open events.\n";
  return text + "\nOpen events:\n" + event_lines(result["open_events"]);
}

std::string read_text(const Json& poll) {
  std::string text = paragraph(
      fmt::format("{} ({}), serial {}, polled at {}{}", cell(poll["meter"]), cell(poll["model"]),
                  poll["serial"].is_null() ? "unknown" : cell(poll["serial"]),
                  poll["time"].is_null() ? "an untrusted time" : cell(poll["time"]),
                  poll["online"] == true ? "" : "; it is not being read now"));
  std::vector<Row> registers{{"register", "primary", "on the meter", ""}};
  for (const Channel channel : kChannels) {
    const char* key = service::energy_key(channel);
    registers.push_back(
        {key, cell(poll[key]), cell(poll["shown"][key]),
         poll["rejected"].contains(key) ? "rejected: " + cell(poll["rejected"][key]) : ""});
  }
  std::vector<Row> phases{{"phase", "V", "A", "W", "power factor", "wiring"}};
  for (std::size_t i = 0; i < poll["voltage_v"].size(); ++i) {
    Row& row = phases.emplace_back(Row{fmt::format("L{}", i + 1)});
    for (const auto& [key, decimals] :
         {std::pair{"voltage_v", 1}, {"current_a", 3}, {"power_w", 0}, {"power_factor", 3}}) {
      const Json& value = poll[key][i];
      row.push_back(value.is_null() ? "" : fmt::format("{:.{}f}", value.get<double>(), decimals));
    }
    row.push_back(poll.contains("wiring") ? cell(poll["wiring"][i]) : "");
  }
  text += '\n' + table(registers) + '\n' + table(phases);
  if (!poll["frequency_hz"].is_null())
    text += fmt::format("\nFrequency {} Hz\n", cell(poll["frequency_hz"]));
  return text;
}

std::string journal_text(const Json& result) {
  std::string text;
  for (const Json& entry : result["journal"]) {
    text += paragraph(fmt::format("{} {}: {}", short_time(entry["time"]), cell(entry["author"]),
                                  cell(entry["action"])));
    text += paragraph(cell(entry["detail"]), 4);
  }
  return text.empty() ? "No changes.\n" : text + cut_notice(result);
}

std::string scan_text(const Json& result) {
  std::string text;
  for (const Json& meter : result["meters"]) text += cell(meter["block"]) + '\n';
  if (result["meters"].empty())
    text = "# No meter answered. Try --bauds all --formats all, and check A and B.\n";
  if (!cell(result["problem"]).empty()) {
    for (const std::string& line : wrapped(cell(result["problem"]), kWidth - 2))
      text += "# " + line + '\n';
  }
  return text;
}

}  // namespace

std::vector<View> status_views() {
  return {
      {"status",
       "meters",
       {"name", "online", "model", "bus", "address", "serial", "last_poll", "latency_ms"},
       status_text},
      {"read", "", {}, read_text},
      {"events",
       "events",
       {"time", "kind", "subject", "detail", "severity", "cleared"},
       events_text},
      {"journal", "journal", {"time", "author", "action", "detail"}, journal_text},
      {"scan", "meters", {"address", "protocol", "baud", "format", "models", "serial"}, scan_text},
  };
}

}  // namespace metergate::console
