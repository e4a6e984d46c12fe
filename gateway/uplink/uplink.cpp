#include "gateway/uplink/uplink.hpp"

#include <spdlog/spdlog.h>

#include <atomic>
#include <mutex>
#include <thread>

#include "gateway/uplink/command_runner.hpp"
#include "gateway/uplink/sender.hpp"
#include "gateway/wire/connection.hpp"
#include "gateway/wire/topics.hpp"

namespace metergate::uplink {
namespace {

Moment steady_now() { return std::chrono::steady_clock::now(); }

Span time_until(Moment moment) {
  const Moment now = steady_now();
  return std::chrono::ceil<Span>(std::clamp<Moment>(moment, now, now + 1min) - now);
}

}  // namespace

// Joins the protocol to a connection, a clock and a thread.
class Uplink::Worker {
 public:
  Worker(Settings settings, std::string gateway_id, const TimeZone& zone, metering::Outbox& outbox,
         CommandHandler on_command)
      : settings_(std::move(settings)),
        gateway_id_(std::move(gateway_id)),
        sender_(outbox, zone.name(), wire::random_number()),
        redial_(wire::random_number()),
        commands_(std::move(on_command), [this] { bell_.ring(); }),
        status_{.certificate_expires = wire::certificate_expiry(settings_)},
        thread_([this](const std::stop_token& stop) { run(stop); }) {}

  void wake() {
    woken_ = true;
    bell_.ring();
  }

  Status status() const {
    const std::lock_guard lock(mutex_);
    return status_;
  }

 private:
  using State = wire::Connection::State;

  void run(const std::stop_token& stop) {
    const std::stop_callback on_stop(stop, [this] { bell_.ring(); });
    while (!stop.stop_requested()) {
      try {
        serve(stop);
      } catch (const std::exception& error) {
        report(false, error.what());  // out of descriptors, threads or memory
      }
      sender_.disconnected();
      const Moment again = redial_.after_failure(steady_now());
      while (!stop.stop_requested() && steady_now() < again) bell_.wait(time_until(again));
    }
  }

  // The life of one connection.
  void serve(const std::stop_token& stop) {
    const Status before = status();
    const auto expires = wire::certificate_expiry(settings_);  // it may have been renewed
    wire::Connection connection(settings_, "metergate-" + gateway_id_,
                                {wire::down_topic(gateway_id_), std::string(wire::kReadyTopic)});
    while (connection.state() != State::kDown && !stop.stop_requested()) {
      const bool was_up = connection.state() == State::kUp;
      const auto messages = connection.wait(time_until(sender_.next_poll()), bell_);
      if (!was_up && connection.state() == State::kUp) {
        sender_.connected();
        redial_.connected(steady_now());
      }
      for (const wire::Message& message : messages) receive(message);
      if (connection.state() == State::kUp) transmit(connection);

      const std::lock_guard lock(mutex_);
      status_.certificate_expires = expires;
      status_.bytes_sent = before.bytes_sent + connection.traffic().sent;
      status_.bytes_received = before.bytes_received + connection.traffic().received;
    }
    if (!stop.stop_requested()) report(false, connection.error());
  }

  void receive(const wire::Message& message) {
    pb::Down down;
    if (message.topic == wire::kReadyTopic) {
      sender_.receiver_ready(steady_now());
    } else if (!down.ParseFromString(message.payload)) {
      spdlog::debug("uplink: dropped a damaged message of {} bytes", message.payload.size());
    } else if (down.has_command()) {
      commands_.submit(down.command());
    } else {
      const std::uint64_t receipts = sender_.receipts();
      sender_.receive(down, steady_now());
      if (sender_.receipts() == receipts) return;
      const std::lock_guard lock(mutex_);
      status_.last_acknowledged =
          std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
    }
  }

  void transmit(wire::Connection& connection) {
    if (woken_.exchange(false)) sender_.wake(steady_now());
    const std::string topic = wire::up_topic(gateway_id_);
    for (const std::string& payload : sender_.poll(steady_now()))
      connection.publish(topic, payload);
    for (const std::string& payload : commands_.take_payloads()) connection.publish(topic, payload);
    report(true, sender_.problem());
  }

  // Logs only what has changed: an outage may last for months.
  void report(bool connected, const std::string& problem) {
    std::unique_lock lock(mutex_);
    const bool was_connected = std::exchange(status_.connected, connected);
    const bool changed = std::exchange(status_.last_error, problem) != problem;
    lock.unlock();
    if (connected && !was_connected) spdlog::info("uplink: connected to {}", settings_.url);
    if (changed && !problem.empty()) spdlog::warn("uplink: {}", problem);
  }

  const Settings settings_;
  const std::string gateway_id_;
  wire::Doorbell bell_;
  std::atomic<bool> woken_ = false;
  Sender sender_;
  wire::Redial redial_;
  CommandRunner commands_;
  mutable std::mutex mutex_;
  Status status_;
  std::jthread thread_;  // last, so that it stops first
};

Uplink::Uplink(Settings settings, std::string gateway_id, const TimeZone& zone,
               metering::Outbox& outbox, CommandHandler on_command)
    : worker_(std::make_unique<Worker>(std::move(settings), std::move(gateway_id), zone, outbox,
                                       std::move(on_command))) {}

Uplink::~Uplink() = default;

void Uplink::wake() { worker_->wake(); }

Status Uplink::status() const { return worker_->status(); }

}  // namespace metergate::uplink
