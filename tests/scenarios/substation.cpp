#include "tests/scenarios/substation.hpp"

namespace metergate::test {

Substation::Substation(const std::string& start, const std::string& site)
    : Station(site), line(at(start)) {
  clock.followed = &line.clock;
  runtime.polling = true;
  line.sink = [this](acquisition::Observation observation) {
    inbox_.push_back(std::move(observation));
  };
}

sim::Meter& Substation::install(const std::string& name, sim::MeterSpec spec) {
  const meter::MeterSettings settings = gateway().site()->meter(name).line.value();
  spec.model = sim::kModelNames.parse(settings.model->name).value();
  spec.address = settings.address;
  sim::Meter& meter = line.add(name, spec);
  line.meters.back() = settings;
  return meter;
}

void Substation::start() {
  gateway().transact([&](service::Ledger& ledger) {
    for (const auto& [name, meter] : ledger.meters)
      line.histories[name] = service::history_wanted(ledger, meter);
    line.time_trusted = ledger.now.trusted;
  });
  started_ = true;
}

void Substation::run_until(const std::string& time) {
  if (!started_) start();
  for (const sim::Time end = at(time); line.clock.true_time() < end;) {
    line.run_until(std::min<sim::Time>(end, line.clock.true_time() + 10min));
    line.scheduler().set_time_trusted(gateway().advance(std::exchange(inbox_, {})));
  }
}

void Substation::power_cut_until(const std::string& time) {
  close();
  line.restart(at(time) - line.clock.true_time());
  line.clock.reboot();
  clock.boot += "'";
  started_ = false;
}

std::string Substation::qualities(const std::string& point, const std::string& from,
                                  const std::string& to) {
  std::map<metering::Quality, int> counts;
  for (const auto& one : hours(point, {test::hour(from), test::hour(to)}))
    ++counts[one.value.quality];
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto& [quality, count] : counts)
    parts.push_back(fmt::format("{} {}", count, metering::kQualityNames(quality)));
  return join(parts);
}

std::string polled_point(const std::string& model, const std::string& since,
                         const std::string& meter, const std::string& point) {
  return "[[bus]]\nname = 'line'\ndevice = '/dev/ttyS1'\n" +
         manual_point("p", fmt::format("since = {}\n{}", since, point),
                      fmt::format("model = '{}'\nbus = 'line'\naddress = 7\n{}", model, meter));
}

}  // namespace metergate::test
