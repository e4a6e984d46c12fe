#include "drivers/link/clock.hpp"

#include <ctime>

namespace metergate::link {
namespace {

class SystemClock final : public Clock {
 public:
  Uptime now() const override {
    timespec time{};
    ::clock_gettime(CLOCK_BOOTTIME, &time);
    return std::chrono::seconds(time.tv_sec) + Duration(time.tv_nsec / 1000);
  }
  WallTime wall() const override {
    // From 2038 this fails where time_t has 32 bits, and std::chrono would return whatever was on
    // the stack. Nothing trusts 1970.
    timespec time{};
    if (::clock_gettime(CLOCK_REALTIME, &time) != 0) return {};
    return WallTime(std::chrono::seconds(time.tv_sec) +
                    std::chrono::milliseconds(time.tv_nsec / 1'000'000));
  }
};

}  // namespace

const Clock& system_clock() {
  static const SystemClock clock;
  return clock;
}

}  // namespace metergate::link
