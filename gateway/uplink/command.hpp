#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <stop_token>
#include <string>
#include <vector>

#include "gateway/base/time.hpp"

namespace metergate::uplink {

// An order from the centre. Times among its arguments are ISO 8601; site time if with no offset.
//   read-now         meter
//   resend           point, from, to
//   read-back        meter, from, to
//   act add          point, kind, at, and perhaps until, document, reading (kWh as the meter shows)
//   calendar import  one file
//   prices add       a TOML file, then the files that it names
struct RemoteCommand {
  struct File {
    std::string name;  // checked to be a plain name, with no folder, and unlike the others
    std::string content;
  };

  std::string id;  // unique; the same command may come many times
  Instant expires;
  std::string author;
  std::string name;
  std::map<std::string, std::string> arguments;
  std::vector<File> files;
};

struct CommandOutcome {
  // The numbers are sent. After kTryLater the centre delivers the command again.
  enum class State : std::uint8_t { kTryLater, kDone, kRefused, kExpired };

  State state = State::kTryLater;
  std::string text;
};

// Called on a thread of its own, one command at a time, and may take long. It checks the expiry,
// and answers an id that has run before with the outcome of that run. InputError counts as a
// refusal, any other exception as "try later". The token asks it to give up: the uplink is
// stopping.
using CommandHandler = std::function<CommandOutcome(const RemoteCommand&, const std::stop_token&)>;

}  // namespace metergate::uplink
