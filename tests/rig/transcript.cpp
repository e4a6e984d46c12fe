#include "tests/rig/transcript.hpp"

namespace metergate::rig {

link::Bytes bytes(std::string_view hex) {
  link::Bytes parsed;
  for (std::size_t at = 0; at < hex.size(); at += 3) {
    parsed.push_back(link::octet(std::stoi(std::string(hex.substr(at, 2)), nullptr, 16)));
  }
  return parsed;
}

Transcript::Transcript(std::initializer_list<std::pair<const std::string, std::string>> known)
    : replies(known),
      clock(std::chrono::sys_days(std::chrono::year(2019) / 6 / 25)),
      port(nobody, link::Transport::kSerial, clock),
      line({.name = "line"}, port, clock) {
  port.tamper = [this](link::ByteView request, sim::Reply& reply) {
    sent.push_back(link::hex(request));
    if (replies.contains(sent.back())) reply = {{30ms, bytes(replies.at(sent.back()))}};
  };
}

meter::MeterSettings Transcript::meter(std::string_view model, int address) const {
  return {.name = "m",
          .model = shipped_models().find(model),
          .bus = line.bus().name,
          .address = address};
}

}  // namespace metergate::rig
