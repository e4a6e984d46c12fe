#pragma once

#include <optional>
#include <vector>

#include "gateway/metering/acts.hpp"

namespace metergate::metering {

// The supply cable, which bounds the use of a point that has no maximum power.
struct Cable {
  int phases = 3;
  std::int64_t milliamperes = 0;  // the permissible continuous current
  std::int64_t phase_millivolts = 0;
  std::int64_t cos_phi_thousandths = 900;

  // phases x I x U x cos(phi) / 1.5, for one hour
  Wh hourly_energy() const {
    return mul_div(phases * milliamperes * cos_phi_thousandths, phase_millivolts, 1'500'000'000);
  }
};

// What a contract says about filling one point's hours.
struct PointTerms {
  Rules rules = Rules::k2012;
  HourRange published{kFirstHour, kEndOfTime};
  std::optional<Watts> max_power;
  std::optional<Cable> cable;
  int price_category = 1;
  int unfit_periods = 3;  // how far back a meter-unfit act reaches
};

// Hours in which a part of the measuring complex was past its verification date or service life.
struct Lapses {
  std::vector<HourRange> meter;
  std::vector<HourRange> transformers;  // only those that neither network nor supplier runs
};

}  // namespace metergate::metering
