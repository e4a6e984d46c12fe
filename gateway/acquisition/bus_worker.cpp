#include "gateway/acquisition/bus_worker.hpp"

#include <pthread.h>

#include <csignal>

namespace metergate::acquisition {
namespace {

constexpr link::Duration kLongestSleep = 2s;  // so that a step of the wall clock is noticed

}  // namespace

link::Uptime BusWorker::BeatingClock::now() const {
  const link::Uptime time = link::system_clock().now();
  last_asked.store(time, std::memory_order_relaxed);
  return time;
}

BusWorker::BusWorker(link::BusSettings bus, std::vector<meter::MeterSettings> meters,
                     const TimeZone& zone, Sink sink, link::Tracer& tracer)
    : bus_(std::move(bus)),
      meters_(std::move(meters)),
      port_(link::make_port(bus_, stop_)),
      sink_(std::move(sink)),
      scheduler_(
          bus_, meters_, zone, *port_, clock_,
          [this](Observation observation) { seen_.push_back(std::move(observation)); }, &tracer),
      status_(scheduler_.status()),
      thread_([this] { run(); }) {}

BusWorker::~BusWorker() { join(); }

BusScheduler& BusWorker::join() {
  ask_to_stop();
  if (thread_.joinable()) thread_.join();
  obey_orders();
  return scheduler_;
}

void BusWorker::post(Order order) {
  const std::scoped_lock lock(mutex_);
  orders_.push_back(std::move(order));
  wake_.raise();
}

void BusWorker::obey_orders() {
  std::vector<Order> orders;
  {
    const std::scoped_lock lock(mutex_);
    if (orders_.empty()) return;
    wake_.clear();
    orders.swap(orders_);
  }
  for (const Order& order : orders) order(scheduler_);
}

void BusWorker::run() {
  sigset_t signals;
  ::sigfillset(&signals);
  ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);  // they are the main thread's business
  ::pthread_setname_np(::pthread_self(), "bus");
  while (!stop_.raised()) {
    obey_orders();
    const link::Uptime next = scheduler_.step();
    hand_over();
    const link::Uptime now = clock_.now();
    if (next > now) port_->idle(wake_, std::min(next, now + kLongestSleep));
  }
}

// The status goes first: whoever has seen a poll finds its meter online.
void BusWorker::hand_over() {
  BusStatus status = scheduler_.status();
  {
    const std::scoped_lock lock(mutex_);
    std::swap(status_, status);
  }
  for (Observation& observation : std::exchange(seen_, {})) {
    // A wait that the stop cut short says nothing about the port or the meter.
    const bool health = std::holds_alternative<BusHealth>(observation) ||
                        std::holds_alternative<MeterHealth>(observation);
    if (!health || !stop_.raised()) sink_(std::move(observation));
  }
}

BusStatus BusWorker::status() const {
  const std::scoped_lock lock(mutex_);
  return status_;
}

link::Duration BusWorker::heartbeat_age() const {
  const link::Uptime beat = clock_.last_asked.load(std::memory_order_relaxed);
  return link::system_clock().now() - beat;
}

}  // namespace metergate::acquisition
