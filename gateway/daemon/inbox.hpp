#pragma once

#include <chrono>
#include <mutex>
#include <vector>

#include "gateway/acquisition/observation.hpp"
#include "gateway/base/unique_fd.hpp"

namespace metergate::daemon {

// How long to wait after an observation, so that those that follow share its commit.
std::chrono::milliseconds gathering_time(link::WallTime now);

// Holds what the buses report until the store takes it, so that no bus ever waits for the disk.
class Inbox {
 public:
  explicit Inbox(std::size_t most_waiting = 20'000);

  void put(acquisition::Observation observation);
  std::vector<acquisition::Observation> take();
  // The store failed: these go before what has come since.
  void put_back(std::vector<acquisition::Observation> observations);
  // Whether part of a stored profile had to be dropped since the last call.
  bool take_overflow();
  // Catch-up begins again, so what it has said of its progress no longer holds.
  void drop_catch_up_reports();

  // Readable while something new is waiting.
  int descriptor() const { return signal_.get(); }

 private:
  void thin_out();
  void drop_oldest_readings();

  const std::size_t most_waiting_;
  std::mutex mutex_;
  bool overflowed_ = false;
  std::vector<acquisition::Observation> waiting_;
  UniqueFd signal_;
};

}  // namespace metergate::daemon
