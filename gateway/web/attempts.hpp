#pragma once

#include <chrono>
#include <map>
#include <string>

namespace metergate::web {

// Counts wrong passwords. The tightest limit is for one name from one address, so that a stranger
// cannot cheaply lock the technician out.
class Attempts {
 public:
  using Time = std::chrono::steady_clock::time_point;
  static constexpr std::chrono::minutes kPause{5};

  bool allows(const std::string& name, const std::string& peer, Time now);
  void failed(const std::string& name, const std::string& peer, Time now);
  void succeeded(const std::string& name, const std::string& peer);

 private:
  struct Count {
    int failures = 0;
    Time last;
  };
  std::map<std::pair<std::string, std::string>, Count> counts_;  // an empty part stands for any
};

}  // namespace metergate::web
