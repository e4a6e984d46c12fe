#pragma once

#include <optional>
#include <string>

#include "drivers/meter/driver.hpp"
#include "gateway/acquisition/bus_context.hpp"
#include "gateway/acquisition/hour_set.hpp"
#include "gateway/acquisition/status.hpp"

namespace metergate::acquisition {

// Which hours of one meter's stored profile are still to be read. The newest go first.
class CatchUp {
 public:
  CatchUp(const BusContext& bus, std::string meter, meter::Driver& driver, bool enabled)
      : bus_(bus), meter_(std::move(meter)), driver_(driver), enabled_(enabled) {}

  void set_history(const History& history);
  History history() const { return {since_, tried_.ranges()}; }
  void read_again(HourRange range);
  void start_afresh();  // the meter is back, or is another one

  link::Uptime due() const;
  // Gives a fault of the line, after which the meter should be checked.
  std::optional<link::Fault> step(const std::optional<std::string>& serial);

  CatchUpStatus status(bool online) const;

 private:
  Hour horizon() const;
  HourSet missing(Hour until) const;
  void absorb(meter::ProfilePart part, HourRange wanted, const std::optional<std::string>& serial);
  void back_off(const link::Fault& fault);
  void give_up(std::string reason);
  void report_progress();

  const BusContext& bus_;
  std::string meter_;
  meter::Driver& driver_;
  bool enabled_;

  std::optional<Hour> since_;
  HourSet tried_;
  HourSet again_;
  std::optional<Hour> rested_at_;  // the horizon up to which nothing is left to do
  std::optional<Hour> reported_;
  std::optional<Hour> written_until_;
  link::Uptime ask_again_at_{};  // for the hours after it
  link::Duration write_wait_{};
  link::Uptime not_before_{};
  int failures_ = 0;
  link::Duration unusable_wait_{};  // zero while the profile is usable
  std::string problem_;
};

}  // namespace metergate::acquisition
