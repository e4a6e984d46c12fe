#pragma once

#include <chrono>

#include "gateway/console/view.hpp"

namespace metergate::console {

// Shows what a running command reports: traced frames on stdout, and progress on stderr once the
// command has taken a while.
class News {
 public:
  explicit News(Format format) : format_(format) {}
  News(const News&) = delete;
  News& operator=(const News&) = delete;
  ~News();

  void show(const Json& news);

 private:
  void show_frame(const Json& frame) const;

  Format format_;
  std::chrono::steady_clock::time_point shown_ = std::chrono::steady_clock::now();
  bool line_open_ = false;
};

}  // namespace metergate::console
