#pragma once

#include "drivers/sim/mercury_profile.hpp"
#include "drivers/sim/meter.hpp"

namespace metergate::sim {

// The meter constants, in the order of their codes in the variant bytes.
inline constexpr std::array kMercuryConstants{5000, 25000, 1250, 500, 1000, 250};

class MercuryMeter final : public Meter {
 public:
  explicit MercuryMeter(MeterSpec given) : Meter(std::move(given)), build_(spec()) {}

  std::optional<Answer> answer(ByteView request, Time now) override;

 private:
  enum class Status : std::uint8_t {
    kOk,
    kBadRequest,
    kInternalError,
    kLevelTooLow,
    kAlreadyCorrected,
    kChannelClosed
  };

  static Bytes status(Status code) { return {static_cast<std::uint8_t>(code)}; }
  Bytes misused(Status code = Status::kBadRequest);
  Bytes obey(ByteView request, Time now);
  bool is_open(Time now) const;
  Bytes open(ByteView request, Time now);

  Bytes parameter(ByteView request, Time now);
  Bytes identity(Time now) const;
  Bytes instantaneous(int form, int selector, Time now);

  Bytes change(ByteView request, Time now);
  Bytes time_or_log(ByteView request, Time now);

  Bytes energy(int array, int month, int tariff, Time now);
  Bytes day_start(ByteView request, Time now);
  Bytes energies(std::optional<Time> from, Time to, int tariff, Time now);

  Bytes by_address(ByteView request, Time now);
  Bytes records(const MercuryRing& ring, int first_slot, int count, Time now);

  MercuryBuild build_;
  int level_ = 0;  // of the open channel
  Time last_request_;
  std::optional<Date> corrected_on_;
};

}  // namespace metergate::sim
