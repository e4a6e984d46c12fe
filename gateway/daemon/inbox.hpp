#pragma once

#include <mutex>
#include <vector>

#include "gateway/acquisition/observation.hpp"
#include "gateway/base/unique_fd.hpp"

namespace metergate::daemon {

// Holds what the buses report until the store takes it, so that no bus ever waits for the disk.
class Inbox {
 public:
  Inbox();

  void put(acquisition::Observation observation);
  std::vector<acquisition::Observation> take();
  // The store failed: these go before what has come since.
  void put_back(std::vector<acquisition::Observation> observations);

  // Readable while something new is waiting.
  int descriptor() const { return signal_.get(); }

 private:
  void thin_out();

  std::mutex mutex_;
  std::vector<acquisition::Observation> waiting_;
  UniqueFd signal_;
};

}  // namespace metergate::daemon
