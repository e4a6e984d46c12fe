#include "gateway/acquisition/polled_meter.hpp"

#include <algorithm>
#include <cmath>

#include "drivers/mercury/mercury_meter.hpp"
#include "drivers/modbus/modbus_meter.hpp"

namespace metergate::acquisition {
namespace {

using link::Cause;

constexpr int kFailuresToOffline = 3;
constexpr link::Duration kFirstRetry = 500ms;
constexpr link::Duration kSlowestRetry = 60s;

}  // namespace

std::unique_ptr<meter::Driver> make_driver(link::Line& line, const meter::MeterSettings& settings) {
  if (settings.model->protocol == meter::Protocol::kMercury) {
    return std::make_unique<mercury::MercuryMeter>(line, settings);
  }
  return std::make_unique<modbus::ModbusMeter>(line, settings);
}

PolledMeter::PolledMeter(const BusContext& bus, link::Line& line, meter::MeterSettings settings)
    : bus_(bus),
      line_(line),
      settings_(std::move(settings)),
      driver_(make_driver(line, settings_)),
      catch_up_(bus, settings_.name, *driver_,
                settings_.read_profile && settings_.model->has_profile()),
      clock_watch_(bus, settings_, *driver_),
      next_poll_(bus.clock.now()) {}

void PolledMeter::poll_soon() { next_poll_ = std::min(next_poll_, bus_.clock.now()); }

void PolledMeter::note_boundary() {
  at_boundary_ = !offline();
  identify_at_ = {};
  poll_soon();
}

void PolledMeter::begin_poll() {
  const link::Uptime began = bus_.clock.now();
  if (!answering()) {
    if (const auto fault = driver_->probe()) return fail(*fault);
  }
  if (at_boundary_) driver_->recheck();
  if (!read_energy()) return;

  // A poll that is late, or was brought forward, sets the rhythm anew.
  const bool on_time = answering() && began - next_poll_ < settings_.poll / 2;
  next_poll_ = (on_time ? std::min(next_poll_, began) : began) + settings_.poll;
  if (offline()) {
    driver_->reset();
    catch_up_.start_afresh();
    clock_watch_.check_soon();
  }
  failures_ = 0;
  poll_->at_boundary = std::exchange(at_boundary_, false);
}

bool PolledMeter::read_energy() {
  const auto energy = driver_->read_energy();
  if (!energy) {
    fail(energy.fault());
    return false;
  }
  if (!poll_) poll_ = Poll{.meter = settings_.name};
  poll_->time = bus_.stamp();
  poll_->energy = *energy;
  return true;
}

void PolledMeter::finish_poll() {
  meter::Details details = driver_->read_details();
  poll_->instantaneous = details.instantaneous;
  if (moved_oddly(*poll_)) {
    serial_holds_ = false;
    identify_at_ = {};
  }
  // Another meter may have taken its place since the energy was read.
  if (bus_.clock.now() >= identify_at_ && identify()) {
    if (!read_energy()) return;
    details = driver_->read_details();
  }
  Poll poll = *std::exchange(poll_, std::nullopt);
  // Half a poll would stay on show in place of a whole one. An hour's boundary is worth that.
  if (line_.stopped() && !poll.at_boundary) return;
  poll.instantaneous = details.instantaneous;
  poll.tariffs = std::move(details.tariffs);
  if (serial_holds_) poll.serial = serial_;
  poll.ratios = ratios_;
  for (const Channel channel : kChannels) {
    if (poll.energy[channel]) last_energy_[channel] = poll.energy[channel];
  }
  last_poll_ = poll.time;
  ++polls_;
  set_health(true, "");
  bus_.sink(std::move(poll));
}

// Reading the serial number is cheap, so this errs on the side of doubt.
bool PolledMeter::moved_oddly(const Poll& poll) const {
  if (!last_poll_) return false;
  const meter::Model& model = *settings_.model;
  double watts = 0;
  for (const auto& phase : poll.instantaneous.power_w) watts += 2 * std::abs(phase.value_or(0));
  const auto most = static_cast<double>(model.max_power_w);
  watts = model.primary() ? std::max(watts, most) : most / 2;
  const std::chrono::duration<double, std::ratio<3600>> hours =
      poll.time.uptime - last_poll_->uptime;
  return std::ranges::any_of(kChannels, [&](Channel channel) {
    if (!poll.energy[channel] || !last_energy_[channel]) return false;
    const MicroWh step = *poll.energy[channel] - *last_energy_[channel];
    return step < 0 || static_cast<double>(step - model.step_at(*poll.energy[channel])) >
                           watts * hours.count() * kMicroWhPerWh;
  });
}

// True if it is another meter than before.
bool PolledMeter::identify() {
  // A meter that gave its number once is asked for it for as long as it is in doubt.
  if (serial_ && !serial_holds_ && polls_ % 8 == 0) driver_->recheck();
  const auto serial = driver_->read_serial();
  const bool settled = serial || (serial.failed_by(Cause::kRefused) && !serial_);
  identify_at_ = settled ? bus_.clock.now() + 1h : link::Uptime();
  if (settled) ratios_ = driver_->read_ratios();
  if (!serial) return false;

  const bool replaced = serial_ && *serial_ != *serial;
  serial_ = *serial;
  serial_holds_ = true;
  if (replaced) {
    driver_->reset();
    catch_up_.start_afresh();
    clock_watch_.check_soon();
    last_energy_ = {};
  }
  return replaced;
}

void PolledMeter::fail(const link::Fault& fault) {
  poll_.reset();
  if (fault.cause == Cause::kStopped) return;
  serial_holds_ = false;
  identify_at_ = {};
  failures_ = std::min(failures_ + 1, 20);
  next_poll_ = bus_.clock.now() + std::min(kFirstRetry * (1 << (failures_ - 1)), kSlowestRetry);
  // An echo will not go away by itself, and is worth telling even if the meter was offline.
  const bool news = !offline() || (fault.cause != cause_ && fault.cause == Cause::kEcho);
  cause_ = fault.cause;
  diagnosis_ = fault.detail;
  if (failures_ < kFailuresToOffline && fault.cause != Cause::kEcho) return;
  at_boundary_ = false;
  if (news) online_.reset();
  set_health(false, fault.detail);
}

void PolledMeter::set_health(bool online, std::string diagnosis) {
  diagnosis_ = std::move(diagnosis);
  if (std::exchange(online_, online) == online) return;
  bus_.sink(MeterHealth{settings_.name, bus_.stamp(), online, diagnosis_});
}

link::Uptime PolledMeter::chore_due() const {
  return answering() ? std::min(clock_watch_.due(), catch_up_.due()) : link::kNever;
}

void PolledMeter::do_chore() {
  if (clock_watch_.due() <= bus_.clock.now()) return clock_watch_.step();
  // A poll tells a meter that has gone from a profile that cannot be read.
  if (catch_up_.step(serial_holds_ ? serial_ : std::nullopt)) poll_soon();
}

MeterStatus PolledMeter::status() const {
  const bool online = online_ == true;
  std::string diagnosis = online ? "" : diagnosis_;
  if (!online && diagnosis.empty()) diagnosis = "not polled yet";
  return {.name = settings_.name,
          .bus = settings_.bus,
          .address = settings_.address,
          .online = online,
          .diagnosis = std::move(diagnosis),
          .serial = serial_,
          .last_poll = last_poll_,
          .polls = polls_,
          .traffic = line_.counters(settings_.address),
          .clock_drift = clock_watch_.drift(),
          .catch_up = catch_up_.status(online)};
}

}  // namespace metergate::acquisition
