// The processor time of taking in and publishing one new hour, after one year and after ten.
#include <ctime>

#include "gateway/base/program.hpp"
#include "tests/station/station.hpp"

namespace {

using namespace metergate;

constexpr int kNewHours = 24 * 14;
constexpr int kRounds = 5;

std::optional<Wh> uneven_load(Hour hour) {
  return 10'000 + hour.time_since_epoch().count() * 7919 % 5000;
}

class History {
 public:
  explicit History(const std::string& since)
      : site_(test::manual_point("p", "max_power_kw = 50\nsince = " + since)) {
    site_.clock.time = next_;
    site_.import("p", test::hours_csv(since, "2026-01-01", uneven_load));
    site_.import("p", fmt::format("time,register_kwh\n{},0\n", since));
  }

  // Every twelfth hour is lost, and so has to be filled from history.
  double milliseconds_an_hour() {
    const std::clock_t began = std::clock();
    for (int i = 0; i < kNewHours; ++i, next_ += 1h) {
      site_.clock.time = next_ + 1h;
      const TimeZone& zone = TimeZone::moscow();
      if (i % 12 != 0)
        site_.import("p",
                     test::hours_csv(zone.format(next_), zone.format(next_ + 1h), uneven_load));
      site_.gateway().advance();
    }
    return 1000.0 * static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC / kNewHours;
  }

 private:
  Hour next_ = test::hour("2026-01-01");
  test::Station site_;
};

int compare_histories() {
  History one("2025-01-01");
  History ten("2016-01-01");
  double after_one = 1e9;
  double after_ten = 1e9;
  for (int round = 0; round < kRounds; ++round) {
    after_one = std::min(after_one, one.milliseconds_an_hour());
    after_ten = std::min(after_ten, ten.milliseconds_an_hour());
  }
  fmt::print("a new hour: {:.2f} ms after one year, {:.2f} ms after ten, {:.2f} x (target 1.5 x)\n",
             after_one, after_ten, after_ten / after_one);
  return 0;
}

}  // namespace

int main() { return exit_status_of("new-hour", compare_histories); }
