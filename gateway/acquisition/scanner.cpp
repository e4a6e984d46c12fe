#include "gateway/acquisition/scanner.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "drivers/mercury/mercury_meter.hpp"
#include "drivers/modbus/client.hpp"
#include "drivers/modbus/identify.hpp"
#include "gateway/base/errors.hpp"

namespace metergate::acquisition {
namespace {

using link::Cause;
using meter::Protocol;

constexpr link::Duration kScanTimeout = 200ms;
constexpr int kLastMercuryAddress = 240;

bool is_answer(const link::Fault& fault) {
  return fault.cause == Cause::kRefused || fault.cause == Cause::kBusy ||
         fault.cause == Cause::kAccess;
}

}  // namespace

void check_scan_request(const ScanRequest& request, const link::BusSettings& bus) {
  const bool tcp = bus.transport == link::Transport::kModbusTcp;
  const int least = tcp ? 0 : 1;
  const int most = tcp ? 255 : 247;
  if (request.first_address < least || request.last_address > most ||
      request.first_address > request.last_address) {
    throw InputError("addresses to scan must rise, from {} to {} at most", least, most);
  }
  for (const int baud : request.bauds) {
    if (std::ranges::find(link::kBaudRates, baud) != link::kBaudRates.end()) continue;
    throw InputError("cannot scan at {} baud; the rates are {}", baud,
                     fmt::join(link::kBaudRates, ", "));
  }
  if (request.bauds.size() > link::kBaudRates.size() ||
      request.formats.size() > link::kFormatNames.words.size() ||
      request.protocols.size() > meter::kProtocolNames.words.size()) {
    throw InputError("name each speed, format and protocol to scan only once");
  }
  if (request.timeout && (*request.timeout < 10ms || *request.timeout > 10s)) {
    throw InputError("a scan's timeout must be from 10 to 10000 ms");
  }
  if (tcp && request.protocols == std::vector{Protocol::kMercury}) {
    throw InputError("bus {} is Modbus TCP, which Mercury meters do not speak", bus.name);
  }
}

Scanner::Scanner(link::Line& line, std::shared_ptr<Scan> scan, ScanRequest request,
                 meter::ModelLibrary models, std::map<int, std::string> configured)
    : line_(line),
      scan_(std::move(scan)),
      request_(std::move(request)),
      models_(std::move(models)),
      configured_(std::move(configured)) {
  const link::BusSettings& bus = line.bus();
  const bool serial = bus.transport == link::Transport::kSerial;
  if (!serial || request_.bauds.empty()) request_.bauds = {bus.speed.baud};
  if (!serial || request_.formats.empty()) request_.formats = {bus.speed.format};
  if (request_.protocols.empty()) request_.protocols = {Protocol::kModbus, Protocol::kMercury};
  if (line.is_modbus_tcp()) request_.protocols = {Protocol::kModbus};
  for (const int baud : request_.bauds) {
    for (const link::Format format : request_.formats) {
      for (const Protocol protocol : request_.protocols)
        passes_.push_back({{baud, format}, protocol});
    }
  }
  progress_.total =
      passes_.size() * static_cast<std::size_t>(request_.last_address - request_.first_address + 1);
  scan_->publish(progress_);
}

Scanner::~Scanner() {
  if (!finished()) finish("the bus was stopped");
}

void Scanner::step() {
  if (scan_->cancelled()) return finish("cancelled");
  const std::size_t addresses = progress_.total / passes_.size();
  const Pass& pass = passes_[progress_.done / addresses];
  FoundMeter found{request_.first_address + static_cast<int>(progress_.done % addresses),
                   pass.protocol, pass.speed};
  progress_.trying =
      fmt::format("{} address {}", meter::kProtocolNames(pass.protocol), found.address);
  if (line_.bus().transport == link::Transport::kSerial)
    progress_.trying += " at " + pass.speed.text();
  scan_->publish(progress_);

  // A meter may also answer in a format that is nearly its own.
  const bool known = std::ranges::any_of(progress_.found, [&](const FoundMeter& earlier) {
    return earlier.address == found.address &&
           (earlier.protocol == found.protocol || earlier.speed == found.speed);
  });
  if (!known && (pass.protocol == Protocol::kModbus || found.address <= kLastMercuryAddress)) {
    line_.set_speed(pass.speed);
    const auto fault = pass.protocol == Protocol::kModbus ? try_modbus(found) : try_mercury(found);
    line_.set_speed(line_.bus().speed);
    if (!fault) {
      if (configured_.contains(found.address)) found.configured_as = configured_.at(found.address);
      progress_.found.push_back(found);
    } else if (fault->cause == Cause::kPort || fault->cause == Cause::kEcho ||
               fault->cause == Cause::kStopped) {
      return finish(fault->detail);
    } else if (fault->cause != Cause::kTimeout) {
      ++garbled_;
    }
  }
  if (++progress_.done < progress_.total) return scan_->publish(progress_);
  finish(garbled_ > 0 && progress_.found.empty()
             ? fmt::format("{} tries drew bytes that made no sense; try other speeds and formats",
                           garbled_)
             : "");
}

link::Peer Scanner::peer(int address) const {
  const auto timeout = std::max(kScanTimeout, line_.connection().speed().wire_time(60));
  link::Peer peer = line_.peer("", address, timeout, {});
  if (request_.timeout) peer.timeout = *request_.timeout;
  return peer;
}

// Function 4, because to a Mercury the codes 3 and 7 are writes.
std::optional<link::Fault> Scanner::try_modbus(FoundMeter& found) {
  modbus::Client client(line_, peer(found.address));
  const auto reply = client.read({4, 0, 2}, "is a meter there?");
  if (!reply && !is_answer(reply.fault())) return reply.fault();
  auto identity = modbus::identify(line_, peer(found.address), models_);
  found.models = std::move(identity.models);
  found.serial = std::move(identity.serial);
  return std::nullopt;
}

std::optional<link::Fault> Scanner::try_mercury(FoundMeter& found) {
  mercury::Session session(line_, peer(found.address));
  const auto reply = session.ask_as_is(mercury::serial_command());
  if (!reply && !is_answer(reply.fault())) return reply.fault();
  // A Modbus exception whose checksum ends in zero passes for a status, but not for a known one.
  if (!reply && reply.fault().code > mercury::kChannelClosed) return reply.fault();
  if (reply) found.serial = mercury::decode_serial(*reply);
  // The three models share one driver, and only the firmware hints at which this is.
  const auto firmware = session.ask_as_is({{0x08, 0x03}, 3, "read the firmware version"});
  for (const std::string& name : models_.names()) {
    if (models_.find(name)->protocol == Protocol::kMercury) found.models.push_back(name);
  }
  const std::string_view likeliest =
      firmware && firmware->front() < 7 ? "mercury-230" : "mercury-234";
  std::ranges::stable_partition(found.models,
                                [&](const std::string& name) { return name == likeliest; });
  return std::nullopt;
}

void Scanner::finish(std::string problem) {
  progress_.finished = true;
  progress_.trying.clear();
  progress_.problem = std::move(problem);
  scan_->publish(progress_);
}

}  // namespace metergate::acquisition
