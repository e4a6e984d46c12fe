#include "gateway/commands/metrics.hpp"

#include <array>
#include <initializer_list>
#include <map>
#include <utility>

#include "gateway/base/version.hpp"

namespace metergate::commands {
namespace {

// The format wants each family's samples together, whatever the order in which they are found.
class Exposition {
 public:
  using Labels = std::initializer_list<std::pair<std::string_view, std::string_view>>;

  // A name that ends in _total is a counter.
  template <class Number>
  void add(const std::string& name, std::string_view help, Labels labels, Number value) {
    std::string& text = families_[name];
    if (text.empty()) {
      text = fmt::format("# HELP metergate_{0} {1}\n# TYPE metergate_{0} {2}\n", name, help,
                         name.ends_with("_total") ? "counter" : "gauge");
    }
    std::vector<std::string> pairs;
    pairs.reserve(labels.size());
    for (const auto& [label, word] : labels)
      pairs.push_back(fmt::format("{}=\"{}\"", label, escaped(word)));
    text += fmt::format("metergate_{}{} {}\n", name,
                        pairs.empty() ? "" : "{" + join(pairs, ",") + "}", +value);
  }

  void add_time(const std::string& name, std::string_view help, Labels labels,
                std::optional<Instant> time) {
    if (time) add(name + "_timestamp_seconds", help, labels, time->time_since_epoch().count());
  }

  std::string text() const {
    std::string all;
    for (const auto& [name, family] : families_) all += family;
    return all;
  }

 private:
  static std::string escaped(std::string_view word) {
    std::string result;
    for (const char c : word) {
      if (c == '\\' || c == '"' || c == '\n') result += '\\';
      result += c == '\n' ? 'n' : c;
    }
    return result;
  }

  std::map<std::string, std::string> families_;
};

using FractionalSeconds = std::chrono::duration<double>;

void expose_meter(Exposition& out, const acquisition::MeterStatus& meter) {
  const Exposition::Labels labels{{"bus", meter.bus}, {"meter", meter.name}};
  const link::Counters& traffic = meter.traffic;
  out.add("meter_online", "Whether the meter answers.", labels, meter.online);
  out.add("meter_polls_total", "Polls completed.", labels, meter.polls);
  out.add("meter_requests_total", "Requests sent.", labels, traffic.requests);
  for (std::size_t cause = 0; cause < traffic.errors.size(); ++cause) {
    out.add(
        "meter_errors_total", "Failed exchanges by cause.",
        {{"bus", meter.bus}, {"meter", meter.name}, {"cause", link::kCauseNames.words.at(cause)}},
        traffic.errors.at(cause));
  }
  if (traffic.replies > 0) {
    out.add("meter_latency_seconds", "The recent mean wait for a reply.", labels,
            FractionalSeconds(traffic.mean_latency).count());
  }
  if (meter.last_poll)
    out.add_time("meter_last_poll", "The latest poll.", labels, meter.last_poll->instant());
  if (meter.clock_drift)
    out.add("meter_clock_drift_seconds", "How far its clock is ahead.", labels,
            meter.clock_drift->count());
  out.add("meter_catch_up_seconds", "The span of its stored profile that is yet to be read.",
          labels, std::uint64_t{meter.catch_up.hours_left} * 3600);
}

void expose_bus(Exposition& out, const acquisition::BusStatus& bus) {
  const Exposition::Labels labels{{"bus", bus.name}};
  out.add("bus_up", "Whether the port is open.", labels, bus.up);
  out.add("bus_busy_seconds_total", "Time spent in exchanges.", labels,
          FractionalSeconds(bus.busy).count());
  out.add("bus_discarded_bytes_total", "Noise, late replies and foreign traffic.", labels,
          bus.discarded_bytes);
  for (const acquisition::MeterStatus& meter : bus.meters) expose_meter(out, meter);
}

void expose_point(Exposition& out, const service::Ledger& ledger,
                  const service::PointState& point) {
  const std::string& name = point.settings->name;
  const HourRange hours =
      ledger.store.hours.extent(point.id).within(point.settings->terms.published);
  std::array<int, metering::kQualityNames.words.size()> counts{};
  for (const auto& hour : ledger.store.hours.current(point.id, Channel::kActiveImport,
                                                     hours.within({hours.to - 24h, hours.to}))) {
    ++counts.at(static_cast<std::size_t>(hour.value.quality));
  }
  for (std::size_t quality = 0; quality < counts.size(); ++quality) {
    out.add("point_hourly_values", "The latest 24 published hours by quality.",
            {{"point", name}, {"quality", metering::kQualityNames.words.at(quality)}},
            counts.at(quality));
  }
  if (!hours.empty())
    out.add_time("point_published", "The end of the latest published hour.", {{"point", name}},
                 hours.to);
}

void expose_uplink(Exposition& out, const store::Backlog& backlog, const uplink::Status& link) {
  out.add("uplink_connected", "Whether the broker is connected.", {}, link.connected);
  out.add("uplink_sent_bytes_total", "Bytes sent, with overhead.", {}, link.bytes_sent);
  out.add("uplink_received_bytes_total", "Bytes received, with overhead.", {}, link.bytes_received);
  out.add_time("uplink_acknowledged", "The centre's latest acknowledgement.", {},
               link.last_acknowledged);
  out.add_time("uplink_certificate_expiry", "The end of the certificate's term.", {},
               link.certificate_expires);
  out.add("backlog_records", "Records that wait for the centre.", {}, backlog.records);
  out.add("backlog_hourly_values", "Hours within those records.", {}, backlog.hours);
  out.add("backlog_refused_records", "Records that the centre refused.", {}, backlog.set_aside);
}

void expose_gateway(Exposition& out, const service::Ledger& ledger) {
  const config::Gateway& settings = ledger.site->gateway;
  out.add("info", "The gateway and its release.",
          {{"gateway", settings.id}, {"version", version()}}, 1);
  out.add("daemon_running", "Whether the daemon is polling.", {}, ledger.polling);
  out.add("clock_trusted", "Whether hours can be dated.", {}, ledger.now.trusted);
  out.add("store_size_bytes", "The store's pages in use.", {}, ledger.store.size_in_bytes());
  out.add("store_limit_bytes", "The size at which it is pruned.", {}, settings.store_limit_bytes);
  std::error_code error;
  const auto space = std::filesystem::space(settings.state_dir, error);
  if (!error) out.add("store_free_bytes", "Free space beside the store.", {}, space.available);
  const auto open = ledger.store.events.list({.only_open = true});
  for (const std::string_view word : metering::kSeverityNames.words) {
    out.add("open_events", "Conditions that have not cleared.", {{"severity", word}},
            std::ranges::count(open, *metering::kSeverityNames.parse(word),
                               &metering::Event::severity));
  }
}

}  // namespace

std::string prometheus_text(service::Gateway& gateway) {
  const service::Runtime& runtime = gateway.runtime();
  Exposition out;
  if (runtime.buses != nullptr) {
    for (const acquisition::BusStatus& bus : runtime.buses->status()) expose_bus(out, bus);
  }
  const auto link = runtime.uplink_status ? runtime.uplink_status() : std::nullopt;
  gateway.transact([&](service::Ledger& ledger) {
    expose_gateway(out, ledger);
    for (const auto& [name, point] : ledger.points) expose_point(out, ledger, point);
    // With no uplink the queue is as long as the history, and nobody waits for it.
    if (ledger.site->uplink)
      expose_uplink(out, ledger.store.queue.backlog(), link.value_or(uplink::Status{}));
  });
  return out.text();
}

}  // namespace metergate::commands
