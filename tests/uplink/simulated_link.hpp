#pragma once

#include <functional>
#include <map>
#include <memory>

#include "gateway/uplink/sender.hpp"
#include "tests/uplink/memory_outbox.hpp"

namespace metergate::test {

inline constexpr Hour kMarch2{std::chrono::sys_days(std::chrono::year(2026) / 3 / 2)};

inline metering::HourRun measured_run(std::string point, Hour first, int hours, Wh energy) {
  metering::HourRun run{.point = std::move(point)};
  for (int i = 0; i < hours; ++i) {
    run.hours.push_back(
        {Channel::kActiveImport,
         1,
         {first + i * 1h, energy + i, metering::Quality::kMeasured, metering::Method::kMeter}});
  }
  return run;
}

// A Sender, a link and a centre, in simulated time.
class SimulatedLink {
 public:
  using Centre = std::function<std::vector<std::string>(const std::string& payload)>;
  struct Sent {
    wire::Moment at;
    std::string payload;
  };

  MemoryOutbox outbox;
  std::unique_ptr<uplink::Sender> sender;
  wire::Moment now;
  std::vector<Sent> sent;  // everything that the gateway has published
  std::size_t answer_count = 0;
  std::size_t answer_bytes = 0;
  wire::Span time_per_kilobyte{0};  // upwards
  // How long a message takes, either way. Nothing if it is lost.
  std::function<std::optional<wire::Span>()> delay = [] { return 100ms; };

  explicit SimulatedLink(Centre centre) : centre_(std::move(centre)) { restart(); }

  void restart() {
    sender = std::make_unique<uplink::Sender>(outbox, "Europe/Moscow", ++runs_);
    sender->connected();
  }

  void queue(wire::Record record) {
    outbox.push(std::move(record));
    sender->wake(now);
  }

  void run(wire::Span span) {
    const wire::Moment end = now + span;
    while (true) {
      for (const std::string& payload : sender->poll(now)) send(payload);
      const wire::Moment arrival =
          arrivals_.empty() ? wire::Moment::max() : arrivals_.begin()->first;
      const wire::Moment next = std::min(arrival, std::max(sender->next_poll(), now + 1ms));
      now = std::min(next, end);
      if (next > end) return;
      if (next == arrival) arrivals_.extract(arrivals_.begin()).mapped()();
    }
  }

 private:
  void send(const std::string& payload) {
    sent.push_back({now, payload});
    busy_until_ =
        std::max(busy_until_, now) + time_per_kilobyte * static_cast<int>(payload.size()) / 1000;
    carry(busy_until_, [this, payload] {
      for (const std::string& answer : centre_(payload)) answer_with(answer);
    });
  }

  void answer_with(const std::string& payload) {
    ++answer_count;
    answer_bytes += payload.size();
    carry(now, [this, payload] {
      pb::Down down;
      if (down.ParseFromString(payload)) sender->receive(down, now);
    });
  }

  void carry(wire::Moment leaves, std::function<void()> arrive) {
    if (const auto takes = delay()) arrivals_.emplace(leaves + *takes, std::move(arrive));
  }

  Centre centre_;
  std::uint64_t runs_ = 0;
  wire::Moment busy_until_;
  std::multimap<wire::Moment, std::function<void()>> arrivals_;
};

}  // namespace metergate::test
