#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "gateway/base/time.hpp"
#include "gateway/base/units.hpp"
#include "gateway/metering/hour.hpp"

namespace metergate::exchange {

enum class Layout80020 : std::uint8_t {
  kHours,      // whole kWh, with a carried remainder
  kHalfHours,  // the same, with each hour halved
  kRetail,     // accountpoint, hours, and kWh with a decimal comma
};
inline constexpr Names<Layout80020, 3> kLayout80020Names{{"hours", "half-hours", "retail"}};

struct Party {
  std::string inn;  // digits only
  std::string name;
};

struct Point80020 {
  std::string code;
  std::string name;
  // Over hours_for_80020. A channel other than active import is written only if the day has a
  // value in it.
  PerChannel<std::vector<metering::HourValue>> hours;
};

struct Day80020 {
  Date day;  // in Moscow time
  Instant created;
  std::int64_t number = 1;  // a later message about the same day needs a higher one
  Layout80020 layout = Layout80020::kHours;
  Party sender;
  Party area;  // the sender if it has no INN
  std::vector<Point80020> points;
};

// From the start of the day's month: the remainder is carried from there, so a day comes out the
// same alone or in a run.
HourRange hours_for_80020(Date day);

// 80020_INN_YYYYMMDD_number.xml. Throws InputError if the INN is not digits.
std::string file_name_80020(const Day80020& message);

// In windows-1251. A filled hour has status 1; a missing one has it too, and no value.
std::string write_80020(const Day80020& message);

}  // namespace metergate::exchange
