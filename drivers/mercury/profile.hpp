#pragma once

#include <optional>
#include <vector>

#include "drivers/mercury/clock_log.hpp"
#include "drivers/mercury/registers.hpp"
#include "drivers/mercury/ring_walk.hpp"
#include "drivers/mercury/session.hpp"
#include "drivers/meter/driver.hpp"

namespace metergate::mercury {

// `count` records from a slot of the ring, upwards.
Command records_command(int slot, int count);

// Reads the profile ring backwards, one request a step, with the day-start registers beside it.
class Profile {
 public:
  Profile(Session& session, Registers& registers, ClockLog& clock_log, std::optional<int> constant)
      : session_(session),
        registers_(registers),
        clock_log_(clock_log),
        given_constant_(constant) {}

  link::Result<meter::ProfilePart> step(HourRange wanted, const TimeZone& zone);
  void reset();

 private:
  // Older meters point at a byte of 64 KiB; newer ones at a record, of up to 128 KiB.
  enum class Pointing : std::uint8_t { kAtByte, kAtRecord };
  struct Head {
    Record record;
    Instant end;  // of the newest slot
    int slot = 0;
    int ring_slots = 0;
  };

  link::Result<meter::ProfilePart> begin(HourRange wanted, const TimeZone& zone);
  std::optional<link::Fault> learn_variant();
  link::Result<Pointing> pointing_of(int pointer, const Record& newest);
  std::optional<Hour> awaited_from(Instant newest, HourRange wanted);
  void start_walk(int slots_back, const TimeZone& zone);
  link::Result<meter::ProfilePart> advance(HourRange wanted, const TimeZone& zone);
  std::optional<link::Fault> read_records(HourRange wanted);
  bool walked_enough(HourRange wanted) const;
  meter::ProfilePart add_day_starts(const TimeZone& zone);
  link::Result<meter::ProfilePart> fail(const link::Fault& fault, HourRange wanted,
                                        const TimeZone& zone);

  Session& session_;
  Registers& registers_;
  ClockLog& clock_log_;
  std::optional<int> given_constant_;
  std::optional<Variant> variant_;
  std::optional<Pointing> pointing_;
  std::optional<link::Uptime> behind_since_;

  Head head_;
  std::optional<RingWalk> walk_;
  int slots_back_ = 0;  // from the newest to the next one to read
  int batch_ = 0;
  Hour wanted_to_;  // what the next step must ask for, if it is to carry on

  std::optional<meter::ProfilePart> held_;  // until its day starts are read
  std::vector<Date> days_;
};

}  // namespace metergate::mercury
