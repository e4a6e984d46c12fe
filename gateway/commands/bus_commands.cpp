#include <condition_variable>
#include <deque>
#include <sstream>

#include "gateway/commands/areas.hpp"
#include "gateway/commands/bus_access.hpp"

namespace metergate::commands {
namespace {

// A list such as "9600,19200", or "all".
template <class T, class Parse>
std::vector<T> list_of(const Call& call, const std::string& option,
                       const std::vector<std::string>& known, Parse parse) {
  std::vector<T> values;
  const std::string written = call.text(option).value_or("");
  std::istringstream words(written == "all" ? join(known, ",") : written);
  for (std::string word; std::getline(words, word, ',');) {
    if (std::ranges::count(known, word) == 0) {
      throw InputError("--{} cannot be \"{}\"; use all, or some of: {}", option, word,
                       join(known, ","));
    }
    values.push_back(parse(word));
  }
  return values;
}

acquisition::ScanRequest scan_request(const Call& call) {
  std::vector<std::string> bauds;
  bauds.reserve(link::kBaudRates.size());
  for (const int baud : link::kBaudRates) bauds.push_back(std::to_string(baud));
  acquisition::ScanRequest request;
  request.first_address = int(call.integer("first", 1, 247).value_or(request.first_address));
  request.last_address = int(call.integer("last", 1, 247).value_or(request.last_address));
  request.bauds =
      list_of<int>(call, "bauds", bauds, [](const auto& word) { return std::stoi(word); });
  request.formats =
      list_of<link::Format>(call, "formats", link::kFormatNames.all(),
                            [](const auto& word) { return *link::kFormatNames.parse(word); });
  if (const auto protocol = call.choice("protocol", meter::kProtocolNames))
    request.protocols = {*protocol};
  if (const auto wait = call.integer("timeout-ms", 5, 5000))
    request.timeout = std::chrono::milliseconds(*wait);
  return request;
}

Json scan(Call& call) {
  const auto site = call.site();
  if (!call.text("bus") && site->buses.size() != 1) {
    throw InputError("the site has {} buses; name the one to scan with --bus", site->buses.size());
  }
  const link::BusSettings& bus =
      call.text("bus") ? site->bus(*call.text("bus")) : site->buses.front();
  BusAccess buses(call);
  buses.start(site->acquisition(), bus.name);
  const auto running = buses->scan(bus.name, scan_request(call), site->models);
  acquisition::ScanProgress state;
  while (!(state = running->wait(250ms)).finished) {
    if (!call.progress({{"step", state.trying},
                        {"done", state.done},
                        {"total", state.total},
                        {"found", state.found.size()}})) {
      running->cancel();
    }
  }
  if (state.found.empty() && !state.problem.empty())
    throw Failure("bus \"{}\": {}", bus.name, state.problem);
  Json found = Json::array();
  for (const acquisition::FoundMeter& one : state.found) {
    found.push_back({{"address", one.address},
                     {"protocol", meter::kProtocolNames(one.protocol)},
                     {"baud", one.speed.baud},
                     {"format", link::kFormatNames(one.speed.format)},
                     {"models", one.models},
                     {"serial", service::or_null(one.serial)},
                     {"configured_as", one.configured_as},
                     {"block", acquisition::meter_block(one, bus)}});
  }
  return {{"bus", bus.name}, {"meters", found}, {"problem", state.problem}};
}

// Takes frames from the buses' threads, which never wait for the reader.
class FrameBuffer {
 public:
  void put(const link::TraceFrame& frame) {
    constexpr std::size_t kMostWaiting = 2000;
    const std::lock_guard guard(mutex_);
    if (frames_.size() < kMostWaiting) frames_.push_back(frame);
    filled_.notify_one();
  }

  std::deque<link::TraceFrame> take(std::chrono::milliseconds at_most) {
    std::unique_lock lock(mutex_);
    filled_.wait_for(lock, at_most, [&] { return !frames_.empty(); });
    return std::exchange(frames_, {});
  }

 private:
  std::mutex mutex_;
  std::condition_variable filled_;
  std::deque<link::TraceFrame> frames_;
};

Json frame_json(const link::TraceFrame& frame, const TimeZone& zone) {
  const auto second = std::chrono::floor<std::chrono::seconds>(frame.time);
  const std::chrono::hh_mm_ss clock(zone.local(second) - zone.date(second));
  return {{"time",
           fmt::format("{:02}:{:02}:{:02}.{:03}", clock.hours().count(), clock.minutes().count(),
                       clock.seconds().count(), (frame.time - second).count())},
          {"bus", frame.bus},
          {"meter", frame.meter},
          {"address", frame.address},
          {"direction", link::kDirectionNames(frame.direction)},
          {"hex", frame.hex},
          {"meaning", frame.meaning}};
}

Json trace(Call& call) {
  const auto site = call.site();
  const auto meter = call.text("meter");
  std::string bus = call.text("bus") ? site->bus(*call.text("bus")).name : "";
  if (meter) {
    const auto& line = site->meter(*meter).line;
    if (!line) throw InputError("meter \"{}\" is on no bus", *meter);
    bus = line->bus;
  }
  const auto most = call.integer("frames", 1, INT32_MAX).value_or(INT64_MAX);
  const auto until = std::chrono::steady_clock::now() +
                     std::chrono::seconds(call.integer("seconds", 1, 86'400).value_or(86'400));
  FrameBuffer buffer;
  BusAccess buses(call);
  // Buses of our own have no names yet, and only the wanted one will start.
  const auto subscription =
      buses->trace(buses.is_own() ? "" : bus, [&](const link::TraceFrame& frame) {
        if (!meter || frame.meter == *meter) buffer.put(frame);
      });
  buses.start(site->acquisition(), bus);
  if (meter) buses->poll_now(*meter);
  std::int64_t shown = 0;
  while (shown < most && std::chrono::steady_clock::now() < until && call.progress()) {
    for (const link::TraceFrame& frame : buffer.take(250ms)) {
      if (shown == most || !call.progress({{"frame", frame_json(frame, site->gateway.zone)}}))
        break;
      ++shown;
    }
  }
  return {{"frames", shown}};
}

Json read_back(Call& call) {
  const auto site = call.site();
  const config::Meter& meter = site->meter(*call.text("meter"));
  if (!meter.reads_profile())
    throw InputError("meter \"{}\" has no stored profile to read", meter.name);
  acquisition::Acquisition* buses = call.gateway().runtime().buses;
  if (buses == nullptr) throw Failure("read-back needs the daemon, which is not running");
  const HourRange hours = call.hours();
  // Recorded first, so that the reading resumes if the daemon stops halfway.
  call.change([&](Ledger& ledger) {
    ledger.store.meters.forget_tried(ledger.meter(meter.name).id, hours);
  });
  buses->read_again(meter.name, hours);
  return {{"message",
           fmt::format("Reading {} hours back from {}; `metergate status` shows the progress.",
                       hours.size(), meter.name)}};
}

}  // namespace

std::vector<Command> bus_commands() {
  const Option bus{"bus", "NAME", "The bus"};
  return {
      {"scan",
       "Find meters on a bus and print their [[meter]] blocks",
       Role::kTechnician,
       scan,
       {bus,
        {"first", "ADDRESS", "The first address to try; 1 by default"},
        {"last", "ADDRESS", "The last address to try; 247 by default"},
        {"bauds", "LIST", "Speeds to try, or all; the bus's own by default"},
        {"formats", "LIST", "Formats to try, or all; the bus's own by default"},
        {"protocol", "modbus|mercury", "Only this one"},
        {"timeout-ms", "MS", "How long to wait for each address"}},
       {"--bus rs485-1", "--bus rs485-1 --last 32 --bauds 9600,19200 --formats 8N1,8E1"}},
      {"trace",
       "Show live frames and their meaning",
       Role::kViewer,
       trace,
       {bus,
        {"meter", "NAME", "Only this meter, which is polled at once"},
        {"frames", "COUNT", "Stop after so many frames"},
        {"seconds", "COUNT", "Stop after so many seconds"}},
       {"--bus rs485-1", "--meter feeder-1 --seconds 10"}},
      {"read-back",
       "Read a range of a meter's stored profile again",
       Role::kTechnician,
       read_back,
       {meter_option().required(), from_option().required(), to_option().required()},
       {"--meter feeder-1 --from 2026-03-01 --to 2026-03-08"}},
  };
}

}  // namespace metergate::commands
