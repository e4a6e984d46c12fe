#include "tests/rig/rig.hpp"

#include "gateway/base/errors.hpp"

namespace metergate::rig {

const meter::ModelLibrary& shipped_models() {
  static const meter::ModelLibrary models = meter::ModelLibrary::load();
  return models;
}

Rig::Rig(sim::Time start, sim::Wire wire, link::Transport transport)
    : clock(start),
      bus(wire),
      port(bus, transport, clock),
      settings{
          .name = "line", .transport = transport, .device = "simulated", .speed = {wire.baud}} {}

sim::Meter& Rig::add(const std::string& name, const sim::MeterSpec& spec,
                     std::chrono::milliseconds poll) {
  meters.push_back({.name = name,
                    .model = shipped_models().find(sim::kModelNames(spec.model)),
                    .bus = settings.name,
                    .address = spec.address,
                    .poll = poll});
  return bus.add(spec);
}

acquisition::BusScheduler& Rig::scheduler() {
  if (scheduler_) return *scheduler_;
  link::Tracer* const tracer = this;
  scheduler_.emplace(
      settings, meters, zone, port, clock,
      [this](acquisition::Observation one) { observe(std::move(one)); }, tracer);
  scheduler_->set_time_trusted(time_trusted);
  for (const auto& [meter, history] : histories) scheduler_->set_history(meter, history);
  return *scheduler_;
}

void Rig::observe(acquisition::Observation observation) {
  if (const auto* data = std::get_if<acquisition::ProfileData>(&observation)) {
    histories[data->meter].tried.push_back(data->tried);
  }
  if (sink) {
    sink(std::move(observation));
  } else {
    seen.push_back(std::move(observation));
  }
}

void Rig::run_until(sim::Time end) {
  const link::Uptime last = clock.now() + (end - clock.true_time());
  int steps_in_no_time = 0;
  while (clock.now() < last) {
    const link::Uptime before = clock.now();
    clock.advance_to(std::min(scheduler().step(), last));
    steps_in_no_time = clock.now() == before ? steps_in_no_time + 1 : 0;
    if (steps_in_no_time > 100'000) throw Failure("the scheduler spins without waiting");
  }
}

void Rig::restart(link::Duration down) {
  scheduler_.reset();
  clock.advance_to(clock.now() + down);
}

}  // namespace metergate::rig
