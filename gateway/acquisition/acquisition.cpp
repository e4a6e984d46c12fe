#include "gateway/acquisition/acquisition.hpp"

#include <algorithm>
#include <list>
#include <map>

#include "drivers/modbus/codec.hpp"
#include "gateway/acquisition/bus_worker.hpp"
#include "gateway/acquisition/scanner.hpp"
#include "gateway/base/errors.hpp"

namespace metergate::acquisition {
namespace {

std::vector<meter::MeterSettings> meters_on(const link::BusSettings& bus,
                                            const Settings& settings) {
  std::vector<meter::MeterSettings> meters;
  std::ranges::copy_if(settings.meters, std::back_inserter(meters),
                       [&](const meter::MeterSettings& meter) { return meter.bus == bus.name; });
  return meters;
}

}  // namespace

class TraceHub final : public link::Tracer {
 public:
  struct Listener {
    std::string bus;
    std::function<void(const link::TraceFrame&)> hear;
  };
  using Place = std::list<Listener>::iterator;

  bool wanted() const override { return any_; }
  void show(const link::TraceFrame& frame) override {
    const std::scoped_lock lock(mutex_);
    for (const Listener& listener : listeners_) {
      if (listener.bus.empty() || listener.bus == frame.bus) listener.hear(frame);
    }
  }

  Place add(Listener listener) {
    const std::scoped_lock lock(mutex_);
    any_ = true;
    return listeners_.insert(listeners_.end(), std::move(listener));
  }
  void remove(Place place) {
    const std::scoped_lock lock(mutex_);
    listeners_.erase(place);
    any_ = !listeners_.empty();
  }

 private:
  std::mutex mutex_;
  std::list<Listener> listeners_;
  std::atomic<bool> any_ = false;
};

struct Acquisition::State {
  Sink sink;
  std::shared_ptr<TraceHub> traces = std::make_shared<TraceHub>();
  mutable std::mutex mutex;
  std::string zone_name;
  bool time_trusted = false;
  std::vector<std::unique_ptr<BusWorker>> workers;
  std::map<std::string, BusWorker*> worker_of_meter;
  std::map<std::string, std::shared_ptr<Scan>> scans;  // the latest of each bus

  BusWorker& on_bus(const std::string& bus) const {
    std::vector<std::string> known;
    for (const auto& worker : workers) {
      if (worker->bus().name == bus) return *worker;
      known.push_back(worker->bus().name);
    }
    throw InputError("there is no bus \"{}\"; {}", bus, suggest(bus, known));
  }

  BusWorker& with_meter(const std::string& meter) const {
    const auto found = worker_of_meter.find(meter);
    if (found == worker_of_meter.end()) throw InputError("meter \"{}\" is on no bus", meter);
    return *found->second;
  }

  // Ends the workers that `keep` rejects, all at once, and gives their meters' histories.
  template <class Keep>
  std::map<std::string, History> retire(Keep keep) {
    const auto leaving =
        std::ranges::stable_partition(workers, [&](const auto& w) { return keep(*w); });
    for (const auto& worker : leaving) worker->ask_to_stop();
    std::map<std::string, History> histories;
    for (const auto& worker : leaving) {
      const BusScheduler& scheduler = worker->join();
      for (const meter::MeterSettings& meter : worker->meters()) {
        histories[meter.name] = scheduler.history(meter.name);
        worker_of_meter.erase(meter.name);
      }
    }
    workers.erase(leaving.begin(), leaving.end());
    return histories;
  }
};

Acquisition::Acquisition(Sink sink) : state_(std::make_unique<State>()) {
  state_->sink = std::move(sink);
  modbus::prepare_codec();
}

Acquisition::~Acquisition() { stop(); }

void Acquisition::configure(const Settings& settings) {
  State& state = *state_;
  const std::scoped_lock lock(state.mutex);
  const bool same_zone =
      std::exchange(state.zone_name, settings.zone.name()) == settings.zone.name();
  // Every old port is closed before a new one opens: two buses may have swapped devices.
  auto histories = state.retire([&](const BusWorker& worker) {
    return same_zone && std::ranges::find(settings.buses, worker.bus()) != settings.buses.end() &&
           worker.meters() == meters_on(worker.bus(), settings);
  });
  const auto rank = [&](const auto& worker) {
    return std::ranges::find(settings.buses, worker->bus());
  };
  for (const link::BusSettings& bus : settings.buses) {
    if (std::ranges::any_of(state.workers, [&](const auto& w) { return w->bus() == bus; }))
      continue;
    BusWorker& worker = *state.workers.emplace_back(std::make_unique<BusWorker>(
        bus, meters_on(bus, settings), settings.zone, state.sink, *state.traces));
    std::map<std::string, History> carried;
    for (const meter::MeterSettings& meter : worker.meters()) {
      state.worker_of_meter[meter.name] = &worker;
      carried.insert(histories.extract(meter.name));
    }
    worker.post(
        [trusted = state.time_trusted, carried = std::move(carried)](BusScheduler& scheduler) {
          scheduler.set_time_trusted(trusted);
          for (const auto& [meter, history] : carried) scheduler.set_history(meter, history);
        });
  }
  std::ranges::sort(state.workers, {}, rank);
}

void Acquisition::stop() {
  const std::scoped_lock lock(state_->mutex);
  state_->retire([](const BusWorker&) { return false; });
}

void Acquisition::set_time_trusted(bool trusted) {
  const std::scoped_lock lock(state_->mutex);
  if (std::exchange(state_->time_trusted, trusted) == trusted) return;
  for (const auto& worker : state_->workers) {
    worker->post([trusted](BusScheduler& scheduler) { scheduler.set_time_trusted(trusted); });
  }
}

void Acquisition::set_history(const std::string& meter, History history) {
  const std::scoped_lock lock(state_->mutex);
  if (!state_->worker_of_meter.contains(meter)) return;
  state_->with_meter(meter).post([meter, history = std::move(history)](BusScheduler& scheduler) {
    scheduler.set_history(meter, history);
  });
}

void Acquisition::read_again(const std::string& meter, HourRange range) {
  const std::scoped_lock lock(state_->mutex);
  BusWorker& worker = state_->with_meter(meter);
  const auto& settings = *std::ranges::find(worker.meters(), meter, &meter::MeterSettings::name);
  if (!settings.model->has_profile()) {
    throw InputError("meter \"{}\" keeps no load profile: model {} has none", meter,
                     settings.model->name);
  }
  if (!settings.read_profile) throw InputError("meter \"{}\" has read_profile = false", meter);
  worker.post([meter, range](BusScheduler& scheduler) { scheduler.read_again(meter, range); });
}

void Acquisition::poll_now(const std::string& meter) {
  const std::scoped_lock lock(state_->mutex);
  state_->with_meter(meter).post([meter](BusScheduler& scheduler) { scheduler.poll_now(meter); });
}

std::shared_ptr<Scan> Acquisition::scan(const std::string& bus, const ScanRequest& request,
                                        const meter::ModelLibrary& models) {
  const std::scoped_lock lock(state_->mutex);
  BusWorker& worker = state_->on_bus(bus);
  check_scan_request(request, worker.bus());
  std::shared_ptr<Scan>& scan = state_->scans[bus];
  if (scan && !scan->progress().finished && !scan->cancelled()) {
    throw Failure("bus {} is being scanned; wait for that scan, or cancel it", bus);
  }
  scan = std::make_shared<Scan>();
  worker.post([scan, request, models](BusScheduler& scheduler) {
    scheduler.start_scan(scan, request, models);
  });
  return scan;
}

TraceSubscription Acquisition::trace(const std::string& bus,
                                     std::function<void(const link::TraceFrame&)> listener) {
  const std::scoped_lock lock(state_->mutex);
  if (!bus.empty()) state_->on_bus(bus);
  const auto place = state_->traces->add({bus, std::move(listener)});
  return {&*place, [hub = state_->traces, place](void*) { hub->remove(place); }};
}

std::vector<BusStatus> Acquisition::status() const {
  const std::scoped_lock lock(state_->mutex);
  std::vector<BusStatus> buses;
  buses.reserve(state_->workers.size());
  for (const auto& worker : state_->workers) buses.push_back(worker->status());
  return buses;
}

std::vector<Heartbeat> Acquisition::heartbeats() const {
  const std::scoped_lock lock(state_->mutex);
  std::vector<Heartbeat> beats;
  beats.reserve(state_->workers.size());
  for (const auto& worker : state_->workers) {
    beats.push_back({worker->bus().name,
                     std::chrono::floor<std::chrono::milliseconds>(worker->heartbeat_age())});
  }
  return beats;
}

}  // namespace metergate::acquisition
