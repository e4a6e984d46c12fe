#pragma once

#include <memory>
#include <optional>
#include <string>

#include "drivers/link/line.hpp"
#include "drivers/meter/driver.hpp"
#include "drivers/meter/meter_settings.hpp"
#include "gateway/acquisition/catch_up.hpp"
#include "gateway/acquisition/clock_watch.hpp"

namespace metergate::acquisition {

std::unique_ptr<meter::Driver> make_driver(link::Line& line, const meter::MeterSettings& settings);

// One meter on a bus: its polls, its health and its identity.
class PolledMeter {
 public:
  PolledMeter(const BusContext& bus, link::Line& line, meter::MeterSettings settings);
  PolledMeter(const PolledMeter&) = delete;
  PolledMeter& operator=(const PolledMeter&) = delete;

  // A poll is these two in turn, so that at an hour's start every meter's energy can go first.
  void begin_poll();
  void finish_poll();
  bool poll_begun() const { return poll_.has_value(); }

  link::Uptime poll_due() const { return next_poll_; }
  void poll_soon();
  void note_boundary();
  bool owes_boundary() const { return at_boundary_ && failures_ == 0; }

  bool answering() const { return online_ == true && failures_ == 0; }
  bool offline() const { return online_ == false; }

  // The clock and the stored profile.
  link::Uptime chore_due() const;
  link::Duration longest_chore() const { return driver_->longest_profile_step(); }
  void do_chore();

  const meter::MeterSettings& settings() const { return settings_; }
  CatchUp& catch_up() { return catch_up_; }
  MeterStatus status() const;

 private:
  bool read_energy();
  void fail(const link::Fault& fault);
  void set_health(bool online, std::string diagnosis);
  bool moved_oddly(const Poll& poll) const;
  bool identify();

  const BusContext& bus_;
  link::Line& line_;
  meter::MeterSettings settings_;
  std::unique_ptr<meter::Driver> driver_;
  CatchUp catch_up_;
  ClockWatch clock_watch_;

  link::Uptime next_poll_;
  bool at_boundary_ = false;
  std::optional<Poll> poll_;
  std::uint64_t polls_ = 0;
  std::optional<Stamp> last_poll_;
  Energies last_energy_;  // each channel's latest value

  std::optional<bool> online_;
  std::string diagnosis_;
  link::Cause cause_ = link::Cause::kTimeout;
  int failures_ = 0;

  link::Uptime identify_at_{};
  std::optional<std::string> serial_;  // the last one read
  bool serial_holds_ = false;          // nothing has cast doubt on it since
  meter::StoredRatios ratios_;
};

}  // namespace metergate::acquisition
