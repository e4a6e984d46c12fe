#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "drivers/link/line.hpp"
#include "drivers/mercury/decode.hpp"
#include "drivers/meter/meter_settings.hpp"

namespace metergate::mercury {

struct Command {
  Bytes bytes;                 // without the address and the checksum
  std::size_t reply_size = 0;  // of the data; 0 if the reply is a status
  std::string_view purpose;
  std::function<std::string(ByteView)> explain;  // the data, for a trace
  bool once = false;
};

// Commands to one meter, with its channel opened whenever they need it.
class Session {
 public:
  Session(link::Line& line, const meter::MeterSettings& settings);
  Session(link::Line& line, link::Peer peer);  // with the factory password

  link::Result<Bytes> ask(const Command& command);
  // Sends no password: a closed channel is a kAccess fault.
  link::Result<Bytes> ask_as_is(const Command& command);

  link::Fault bad_data(std::string detail);
  const link::Clock& clock() const { return line_.clock(); }

 private:
  std::optional<link::Fault> open_channel();

  link::Line& line_;
  link::Peer peer_;
  std::string password_ = "111111";
  int access_level_ = 1;
  bool ascii_password_ = false;  // the form that worked last
  link::Uptime open_until_ = link::Uptime::min();
};

inline constexpr int kAlreadyCorrected = 4;
inline constexpr int kChannelClosed = 5;

}  // namespace metergate::mercury
