#include "gateway/service/clock.hpp"

#include <sys/timex.h>

#include <fstream>

namespace metergate::service {
namespace {

class SystemClock : public Clock {
 public:
  link::Uptime now() const override { return link::system_clock().now(); }
  link::WallTime wall() const override { return link::system_clock().wall(); }

  bool synchronised() const override {
    timex state{};
    return ::adjtimex(&state) >= 0 && (state.status & STA_UNSYNC) == 0;
  }

  std::string boot_id() const override {
    std::string id;
    std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
    return id;
  }
};

}  // namespace

const Clock& system_clock() {
  static const SystemClock clock;
  return clock;
}

}  // namespace metergate::service
