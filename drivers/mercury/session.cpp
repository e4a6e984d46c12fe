#include "drivers/mercury/session.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

namespace metergate::mercury {
namespace {

using link::Cause;
using link::Fault;
using link::octet;

constexpr std::uint8_t kOpenChannel = 0x01;
constexpr std::size_t kStatusFrame = 4;
constexpr link::Duration kChannelLife = 220s;  // the meter closes it after 240 idle seconds

Fault fault_of_status(int status) {
  switch (status) {
    case 1:
      return {Cause::kRefused, "the meter does not know the command or its parameter", status};
    case 2: return {Cause::kBusy, "the meter reports an internal error", status};
    case 3: return {Cause::kAccess, "the access level is too low", status};
    case kAlreadyCorrected:
      return {Cause::kRefused, "the clock was already corrected today", status};
    case kChannelClosed: return {Cause::kAccess, "the channel is not open", status};
    default:
      return {Cause::kRefused, fmt::format("the meter answers with status {}", status), status};
  }
}

bool is_hex_digit(char c) { return std::isxdigit(static_cast<unsigned char>(c)) != 0; }

// The meter's waits are counted in characters, so they grow on a slow line.
link::Peer peer_of(const link::Line& line, const meter::MeterSettings& settings) {
  const auto timeout =
      std::max<link::Duration>(settings.model->timeout, line.bus().speed.wire_time(60));
  return line.peer(settings.name, settings.address, timeout, settings.model->pause);
}

}  // namespace

Session::Session(link::Line& line, link::Peer peer) : line_(line), peer_(std::move(peer)) {
  // A Mercury ends a frame after five silent characters, where Modbus has three and a half.
  peer_.pause = std::max(peer_.pause, line.connection().speed().wire_time(3) / 2);
}

Session::Session(link::Line& line, const meter::MeterSettings& settings)
    : Session(line, peer_of(line, settings)) {
  password_ = settings.password;
  access_level_ = settings.access_level;
}

link::Result<Bytes> Session::ask(const Command& command) {
  if (clock().now() < open_until_) {
    auto reply = ask_as_is(command);
    if (reply || reply.fault().code != kChannelClosed) return reply;
  }
  if (auto fault = open_channel()) return *fault;
  return ask_as_is(command);
}

link::Result<Bytes> Session::ask_as_is(const Command& command) {
  Bytes frame{octet(peer_.address)};
  frame.insert(frame.end(), command.bytes.begin(), command.bytes.end());
  const auto data_of = [](ByteView reply) { return reply.subspan(1, reply.size() - 3); };
  const auto explain = [&](ByteView reply) -> std::string {
    if (reply.size() == kStatusFrame) {
      return (reply[1] & 0x0F) == 0 ? "done" : fault_of_status(reply[1] & 0x0F).detail;
    }
    return command.explain ? command.explain(data_of(reply)) : std::string(command.purpose);
  };
  const auto reply = line_.exchange(
      peer_, {.frame = link::with_crc(std::move(frame)),
              .reply = {{octet(peer_.address)}, std::max(command.reply_size + 3, kStatusFrame)},
              .refusal = {{octet(peer_.address)}, kStatusFrame},
              .once = command.once,
              .secret = command.bytes.front() == kOpenChannel,
              .meaning = [&] { return std::string(command.purpose); },
              .reply_meaning = explain});
  if (!reply) return reply.fault();

  const int status = (*reply)[1] & 0x0F;
  if (reply->size() == kStatusFrame && (status != 0 || command.reply_size != 0)) {
    if (status == kChannelClosed) open_until_ = link::Uptime::min();
    const bool routine = status == kChannelClosed || command.bytes.front() == kOpenChannel;
    return routine ? fault_of_status(status) : line_.count(peer_, fault_of_status(status));
  }
  if (clock().now() < open_until_) open_until_ = clock().now() + kChannelLife;
  const ByteView data = data_of(*reply);
  return Bytes(data.begin(), data.end());
}

// Most meters take each digit as a number; those with a D in their name take its ASCII code.
std::optional<Fault> Session::open_channel() {
  std::optional<Fault> silence;
  bool refused = false;
  for (const bool ascii : {ascii_password_, !ascii_password_}) {
    if (!ascii && !std::ranges::all_of(password_, is_hex_digit)) continue;
    Command open{{kOpenChannel, octet(access_level_)}, 0, "open the channel"};
    for (const char c : password_) {
      open.bytes.push_back(ascii ? octet(c) : octet(std::stoi(std::string(1, c), nullptr, 16)));
    }
    const auto reply = ask_as_is(open);
    if (reply) {
      ascii_password_ = ascii;
      open_until_ = clock().now() + kChannelLife;
      return std::nullopt;
    }
    if (reply.failed_by(Cause::kRefused) || reply.failed_by(Cause::kAccess)) {
      refused = true;
    } else {
      silence = reply.fault();
      if (!reply.failed_by(Cause::kTimeout)) return silence;
    }
  }
  if (!refused) return silence;
  return line_.count(peer_, {Cause::kAccess,
                             "the meter refuses the password, both as digits and as "
                             "ASCII; check password and access_level"});
}

Fault Session::bad_data(std::string detail) {
  return line_.count(peer_, {Cause::kBadData, std::move(detail)});
}

}  // namespace metergate::mercury
