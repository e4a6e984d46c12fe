#include "drivers/modbus/client.hpp"

#include <fmt/core.h>

#include "drivers/modbus/codec.hpp"

namespace metergate::modbus {
namespace {

using link::Bytes;
using link::ByteView;
using link::Cause;
using link::octet;

constexpr std::uint8_t kWriteRegisters = 16;
constexpr std::uint8_t kExceptionBit = 0x80;
constexpr std::size_t kTcpHeader = 7;

Framing framing_of(const link::Line& line) {
  return line.is_modbus_tcp() ? Framing::kTcp : Framing::kRtu;
}

link::Shape shape_of(Framing framing, int unit, ByteView pdu_start, std::size_t pdu_size) {
  link::Shape shape{{octet(unit)}, pdu_size + 3};
  if (framing == Framing::kTcp) {
    shape = {{0, 0, 0, 0, 0, octet(pdu_size + 1), octet(unit)}, pdu_size + kTcpHeader};
  }
  shape.start.insert(shape.start.end(), pdu_start.begin(), pdu_start.end());
  return shape;
}

Words words_of(ByteView pdu) {
  Words words(pdu[1] / 2);
  for (std::size_t i = 0; i < words.size(); ++i) words[i] = link::high_first(pdu, 2 + 2 * i);
  return words;
}

link::Fault fault_of_exception(int code) {
  const std::string text = exception_text(code);
  switch (code) {
    case 4:
    case 5:
    case 6: return {Cause::kBusy, "the meter cannot answer now: " + text, code};
    case 10:
    case 11:
      return {Cause::kTimeout,
              "the Modbus gateway gets no reply from the meter: " + text +
                  "; check the meter's address and supply, and the gateway's serial settings",
              code};
    default: return {Cause::kRefused, "the meter answers with " + text, code};
  }
}

}  // namespace

link::Request Client::request(const Bytes& pdu, ByteView reply_start,
                              std::size_t reply_size) const {
  const Framing framing = framing_of(line_);
  const Bytes exception{octet(pdu[0] | kExceptionBit)};
  return {.frame = frame_request(framing, peer_.address, pdu),
          .reply = shape_of(framing, peer_.address, reply_start, reply_size),
          .refusal = shape_of(framing, peer_.address, exception, 2)};
}

link::Result<Bytes> Client::call(const link::Request& request) {
  for (int tries = 1;; ++tries) {
    const auto frame = line_.exchange(peer_, request);
    if (!frame) return frame.fault();
    auto pdu = parse_reply(framing_of(line_), peer_.address, *frame);
    if (!pdu) return line_.count(peer_, {Cause::kFraming, "libmodbus rejects the reply"});
    if ((pdu->front() & kExceptionBit) == 0) return *std::move(pdu);
    const link::Fault fault = line_.count(peer_, fault_of_exception(pdu->at(1)));
    if (fault.cause != Cause::kBusy || request.once || tries == 2) return fault;
  }
}

link::Result<Words> Client::read(meter::Span span, std::string_view purpose,
                                 const Explain& explain) {
  const Bytes pdu{octet(span.function), octet(span.address >> 8), octet(span.address), 0,
                  octet(span.count)};
  const Bytes reply_start{pdu[0], octet(2 * span.count)};
  link::Request ask = request(pdu, reply_start, 2 + 2 * static_cast<std::size_t>(span.count));
  ask.meaning = [&] {
    return fmt::format("read {} {} registers at 0x{:04X}: {}", span.count,
                       span.function == 4 ? "input" : "holding", span.address, purpose);
  };
  ask.reply_meaning = [&](ByteView frame) {
    const ByteView reply = frame.subspan(line_.is_modbus_tcp() ? kTcpHeader : 1);
    if ((reply[0] & kExceptionBit) != 0) return exception_text(reply[1]);
    return explain ? explain(words_of(reply)) : std::string(purpose);
  };
  const auto reply = call(ask);
  if (!reply) return reply.fault();
  return words_of(*reply);
}

std::optional<link::Fault> Client::write(int address, const Words& words, std::string_view purpose,
                                         WriteOptions options) {
  Bytes pdu{kWriteRegisters,     octet(address >> 8),    octet(address), 0,
            octet(words.size()), octet(2 * words.size())};
  for (const std::uint16_t word : words) pdu.insert(pdu.end(), {octet(word >> 8), octet(word)});
  link::Request ask = request(pdu, ByteView(pdu).first(5), 5);
  ask.hold = options.hold;
  ask.once = options.once;
  ask.meaning = [&] {
    return fmt::format("write {} registers at 0x{:04X}: {}", words.size(), address, purpose);
  };
  ask.reply_meaning = [&](ByteView frame) {
    const ByteView reply = frame.subspan(line_.is_modbus_tcp() ? kTcpHeader : 1);
    return (reply[0] & kExceptionBit) != 0 ? exception_text(reply[1]) : "written";
  };
  const auto reply = call(ask);
  return reply ? std::nullopt : std::optional(reply.fault());
}

link::Fault Client::bad_data(std::string detail) {
  return line_.count(peer_, {Cause::kBadData, std::move(detail)});
}

}  // namespace metergate::modbus
