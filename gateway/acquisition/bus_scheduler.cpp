#include "gateway/acquisition/bus_scheduler.hpp"

#include <algorithm>

#include "gateway/acquisition/polled_meter.hpp"
#include "gateway/acquisition/scanner.hpp"

namespace metergate::acquisition {
namespace {

using link::Duration;
using link::kNever;
using link::Uptime;

}  // namespace

// In order of urgency: energy at an hour's start, the rest of those polls, polls that are due,
// probes of silent meters, a scan, and then clocks and stored profiles.
class BusScheduler::Work {
 public:
  Work(const link::BusSettings& bus, const std::vector<meter::MeterSettings>& meters,
       const TimeZone& zone, link::Port& port, const link::Clock& clock, Sink sink,
       link::Tracer* tracer)
      : context{clock, zone, std::move(sink)},
        line(bus, port, clock, tracer),
        hour_(hour_of(clock.instant())) {
    for (const meter::MeterSettings& settings : meters) {
      if (settings.bus == bus.name)
        polled.push_back(std::make_unique<PolledMeter>(context, line, settings));
    }
  }

  Uptime step() {
    const Uptime reopen_at = line.tend();
    watch_port();
    watch_hour();
    if (!do_polls() && !do_background()) return std::min(reopen_at, next_due());
    watch_port();
    return now();
  }

  PolledMeter* find(const std::string& name) const {
    const auto found = std::ranges::find(
        polled, name, [](const auto& m) -> const std::string& { return m->settings().name; });
    return found == polled.end() ? nullptr : found->get();
  }

  BusContext context;
  link::Line line;
  std::vector<std::unique_ptr<PolledMeter>> polled;
  std::optional<Scanner> scanner;

 private:
  // Work that gives way to polls, but on a bus that they fill still gets one part in `parts`.
  struct Share {
    int parts;
    Uptime next_turn{};

    void spend(Uptime began, Uptime ended) { next_turn = ended + (ended - began) * (parts - 1); }
  };

  Uptime now() const { return context.clock.now(); }
  Duration until_next_hour() const { return hour_ + 1h - context.clock.wall(); }

  // The meter for which `due` gives the earliest time, if that has come.
  template <class Due>
  PolledMeter* most_overdue(Due due) const {
    PolledMeter* first = nullptr;
    Uptime earliest = now() + 1us;
    for (const auto& meter : polled) {
      if (const Uptime time = due(*meter); time < earliest) {
        earliest = time;
        first = meter.get();
      }
    }
    return first;
  }

  template <class Test>
  PolledMeter* first_that(Test test) const {
    const auto found =
        std::ranges::find_if(polled, [&](const auto& m) { return std::invoke(test, *m); });
    return found == polled.end() ? nullptr : found->get();
  }

  void watch_hour() {
    const Hour hour = hour_of(context.clock.instant());
    if (std::exchange(hour_, hour) == hour) return;
    for (const auto& meter : polled) meter->note_boundary();
  }

  void watch_port() {
    const link::Connection& connection = line.connection();
    const bool up = connection.problem().empty();
    if (port_up_ == up || (up && !connection.is_open())) return;
    if (port_up_ == false) {
      for (const auto& meter : polled) meter->poll_soon();
      probes_.next_turn = {};
    }
    port_up_ = up;
    context.sink(BusHealth{line.bus().name, context.stamp(), up, connection.problem()});
  }

  bool do_polls() {
    if (PolledMeter* meter = first_that(&PolledMeter::owes_boundary)) {
      meter->begin_poll();
      return true;
    }
    if (PolledMeter* meter = first_that(&PolledMeter::poll_begun)) {
      meter->finish_poll();
      return true;
    }
    PolledMeter* live = most_overdue([](auto& m) { return m.offline() ? kNever : m.poll_due(); });
    if (live == nullptr || now() >= probes_.next_turn) {
      if (PolledMeter* dead =
              most_overdue([](auto& m) { return m.offline() ? m.poll_due() : kNever; })) {
        const Uptime began = now();
        dead->begin_poll();
        if (!dead->poll_begun()) probes_.spend(began, now());
        return true;
      }
    }
    if (live == nullptr) return false;
    Share& share = scanner ? scans_ : chores_;
    if (live->answering() && now() >= share.next_turn && do_background()) return true;
    live->begin_poll();
    if (live->poll_begun()) live->finish_poll();
    return true;
  }

  // Nothing is begun that could still hold the bus when the hour turns.
  Uptime chore_due(const PolledMeter& meter) const {
    const Uptime due = meter.chore_due();
    return due <= now() && until_next_hour() <= meter.longest_chore() ? kNever : due;
  }

  bool do_background() {
    const Uptime began = now();
    if (scanner) {
      scanner->step();
      scans_.spend(began, now());
      if (scanner->finished()) scanner.reset();
      if (!scanner && polled.empty()) line.release();
      return true;
    }
    PolledMeter* meter = next_chore();
    if (meter == nullptr) return false;
    meter->do_chore();
    chores_.spend(began, now());
    return true;
  }

  // Meters take turns, so that one long catch-up does not keep back the others' newest hours.
  PolledMeter* next_chore() {
    for (std::size_t tried = 0; tried < polled.size(); ++tried) {
      PolledMeter& meter = *polled[turn_++ % polled.size()];
      if (chore_due(meter) <= now()) return &meter;
    }
    return nullptr;
  }

  Uptime next_due() const {
    Uptime next = now() + until_next_hour();
    for (const auto& meter : polled) next = std::min({next, meter->poll_due(), chore_due(*meter)});
    return next;
  }

  Hour hour_;
  std::optional<bool> port_up_;
  Share probes_{20};
  Share chores_{5};
  Share scans_{2};
  std::size_t turn_ = 0;
};

BusScheduler::BusScheduler(const link::BusSettings& bus,
                           const std::vector<meter::MeterSettings>& meters, const TimeZone& zone,
                           link::Port& port, const link::Clock& clock, Sink sink,
                           link::Tracer* tracer)
    : work_(std::make_unique<Work>(bus, meters, zone, port, clock, std::move(sink), tracer)) {}

BusScheduler::~BusScheduler() = default;

Uptime BusScheduler::step() { return work_->step(); }

void BusScheduler::set_time_trusted(bool trusted) { work_->context.time_trusted = trusted; }

void BusScheduler::set_history(const std::string& meter, const History& history) {
  if (PolledMeter* found = work_->find(meter)) found->catch_up().set_history(history);
}

void BusScheduler::read_again(const std::string& meter, HourRange range) {
  if (PolledMeter* found = work_->find(meter)) found->catch_up().read_again(range);
}

void BusScheduler::poll_now(const std::string& meter) {
  if (PolledMeter* found = work_->find(meter)) found->poll_soon();
}

void BusScheduler::start_scan(std::shared_ptr<Scan> scan, const ScanRequest& request,
                              const meter::ModelLibrary& models) {
  check_scan_request(request, work_->line.bus());
  std::map<int, std::string> configured;
  for (const auto& meter : work_->polled)
    configured[meter->settings().address] = meter->settings().name;
  work_->scanner.emplace(work_->line, std::move(scan), request, models, std::move(configured));
}

History BusScheduler::history(const std::string& meter) const {
  PolledMeter* found = work_->find(meter);
  return found != nullptr ? found->catch_up().history() : History();
}

BusStatus BusScheduler::status() const {
  const link::Line& line = work_->line;
  BusStatus status{.name = line.bus().name,
                   .place = line.bus().place(),
                   .up = line.connection().problem().empty(),
                   .diagnosis = line.connection().problem(),
                   .scanning = work_->scanner.has_value(),
                   .discarded_bytes = line.discarded_bytes(),
                   .busy = std::chrono::floor<std::chrono::milliseconds>(line.busy())};
  status.meters.reserve(work_->polled.size());
  for (const auto& meter : work_->polled) status.meters.push_back(meter->status());
  return status;
}

}  // namespace metergate::acquisition
