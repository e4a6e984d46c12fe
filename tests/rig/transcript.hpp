#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/link/line.hpp"
#include "tests/rig/rig.hpp"

namespace metergate::rig {

link::Bytes bytes(std::string_view hex);

// A line on which given frames get given replies, and all others silence.
class Transcript {
 public:
  Transcript(std::initializer_list<std::pair<const std::string, std::string>> known = {});

  meter::MeterSettings meter(std::string_view model, int address) const;

  std::map<std::string, std::string> replies;
  std::vector<std::string> sent;

  SimulatedClock clock;
  sim::Bus nobody;
  SimulatedPort port;
  link::Line line;
};

}  // namespace metergate::rig
