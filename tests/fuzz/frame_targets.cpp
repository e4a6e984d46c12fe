#include <cmath>
#include <vector>

#include "drivers/link/receiver.hpp"
#include "drivers/mercury/decode.hpp"
#include "drivers/modbus/abb_log.hpp"
#include "drivers/modbus/codec.hpp"
#include "drivers/modbus/decode.hpp"
#include "tests/fuzz/targets.hpp"

namespace metergate::fuzz {
namespace {

link::Bytes octets_of(std::string_view bytes) { return {bytes.begin(), bytes.end()}; }

void decode_as_every_type(modbus::WordView words) {
  using meter::ValueType;
  const std::map<ValueType, std::size_t> sizes{
      {ValueType::kU16, 1}, {ValueType::kS16, 1}, {ValueType::kU32, 2}, {ValueType::kS32, 2},
      {ValueType::kF32, 2}, {ValueType::kU64, 4}, {ValueType::kS64, 4}};
  for (const auto& [type, size] : sizes) {
    for (const auto order : {meter::WordOrder::kHighFirst, meter::WordOrder::kLowFirst}) {
      const meter::Field field{.number = {.type = type, .order = order},
                               .energy_scale = kMicroWhPerKwh,
                               .scale = 0.1,
                               .folded = true};
      const auto value = words.first(size);
      require(modbus::decode_energy(field, value, {}).value_or(0) >= 0, "negative energy");
      require(std::isfinite(modbus::decode_measure(field, value, {}).value_or(0)), "not finite");
      modbus::decode_label({field.number, order == meter::WordOrder::kLowFirst}, value, {});
    }
  }
}

}  // namespace

// The first byte chooses the kind of bus and the size of bursts; the rest is what the line carries
// after a request for two registers.
bool line_bytes(std::string_view bytes) {
  if (bytes.empty()) return false;
  const link::Bytes heard = octets_of(bytes.substr(1));
  const unsigned choice = static_cast<unsigned char>(bytes[0]);
  const link::BusSettings bus{
      .transport = (choice & 2U) != 0 ? link::Transport::kModbusTcp : link::Transport::kSerial,
      .echo = (choice & 1U) != 0};
  const link::Request request{.frame = link::with_crc({1, 4, 0, 0, 0, 2}),
                              .reply = {{1, 4, 4}, 9},
                              .refusal = {{1, 0x84}, 5}};
  link::Receiver receiver(bus, request);
  for (link::ByteView rest = heard; !rest.empty() && !receiver.done();) {
    const std::size_t burst = std::min<std::size_t>(rest.size(), 1 + choice / 4);
    receiver.take(rest.first(burst));
    rest = rest.subspan(burst);
    if (!receiver.done() && receiver.may_be_complete()) receiver.note_silence();
  }
  require(receiver.before().size() + receiver.after().size() <= heard.size(), "invented bytes");
  const auto frame = receiver.outcome();
  if (!frame) return false;
  require(bus.transport == link::Transport::kModbusTcp || link::crc_holds(*frame),
          "a damaged frame passed");
  return true;
}

// An RTU frame without its checksum, which is added so that mutations get past it.
bool modbus_reply(std::string_view bytes) {
  constexpr std::size_t kLongestFrame = 254;
  const link::Bytes frame = octets_of(bytes.substr(0, kLongestFrame));
  if (frame.empty()) return false;
  modbus::prepare_codec();
  modbus::parse_reply(modbus::Framing::kTcp, 1, frame);
  const auto pdu = modbus::parse_reply(modbus::Framing::kRtu, 1, link::with_crc(frame));
  if (!pdu) return false;
  std::vector<std::uint16_t> words;
  for (std::size_t at = 2; at + 1 < pdu->size(); at += 2)
    words.push_back(link::high_first(*pdu, at));
  words.resize(8);
  decode_as_every_type(words);
  modbus::decode_clock(meter::ClockFormat::kAbb, words);
  modbus::decode_clock(meter::ClockFormat::kSchneider, words);
  modbus::decode_abb_entry(words);
  return true;
}

// The data of a reply, as each kind that it could be.
bool mercury_reply(std::string_view bytes) {
  link::Bytes data = octets_of(bytes);
  data.resize(16);
  for (const auto& energy : mercury::decode_energies(data).values) {
    require(energy.value_or(0) >= 0, "negative energy");
  }
  mercury::decode_measure(data, true);
  mercury::decode_serial(data);
  mercury::decode_log_time(data);
  const auto constant = mercury::decode_variant(data).constant;
  const mercury::Record record = mercury::decode_record(data);
  require(!(record.blank && record.stamp), "a blank slot has a time");
  for (const auto& counts : record.counts.values) {
    require(mercury::energy_of(counts.value_or(0), constant.value_or(1)) >= 0, "negative energy");
  }
  return record.stamp || mercury::decode_clock(data);
}

}  // namespace metergate::fuzz
