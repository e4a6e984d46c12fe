#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "gateway/uplink/command.hpp"
#include "proto/uplink.pb.h"

namespace metergate::uplink {

// Runs remote commands in the order of their arrival, away from the link's thread.
class CommandRunner {
 public:
  // `on_answer` is called from either thread when there is something to take.
  CommandRunner(CommandHandler handler, std::function<void()> on_answer);

  void submit(const pb::Command& command);
  std::vector<std::string> take_payloads();

 private:
  void work(const std::stop_token& stop);
  CommandOutcome run(const RemoteCommand& command, const std::stop_token& stop) const;
  void answer(const std::string& id, const CommandOutcome& outcome);  // with the mutex held

  CommandHandler handler_;
  std::function<void()> on_answer_;
  std::mutex mutex_;
  std::condition_variable_any arrived_;
  std::deque<RemoteCommand> queue_;  // the first is running
  std::vector<std::string> payloads_;
  std::jthread thread_;  // started by the first command: most gateways never get one
};

}  // namespace metergate::uplink
