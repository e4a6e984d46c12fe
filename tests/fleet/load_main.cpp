// A fleet's day, as fast as the centre takes it: each gateway says Hello, and then uploads one
// message for each hour, with four channels of each point. All share one connection.
//   fleet-load PORT GATEWAYS POINTS HOURS
// Prints the seconds from the first Hello to the last receipt, and the number of repeats.
#include <deque>
#include <iostream>
#include <map>

#include "gateway/base/errors.hpp"
#include "gateway/wire/backoff.hpp"
#include "gateway/wire/connection.hpp"
#include "gateway/wire/records.hpp"
#include "gateway/wire/topics.hpp"
#include "proto/uplink.pb.h"

namespace metergate::test {
namespace {

constexpr Hour kDayStart{std::chrono::sys_days(std::chrono::year(2026) / 3 / 2)};
constexpr std::size_t kMostInFlight = 2000;

struct Simulated {
  std::string name;
  std::int64_t session = 0;
  std::vector<pb::Up> messages;  // a Hello, then an upload for each hour
  std::size_t answered = 0;
};

Simulated prepare_gateway(int number, int points, int hours) {
  std::minstd_rand random(static_cast<unsigned>(number) + 1);
  Simulated gateway{.name = fmt::format("g{:05}", number)};
  pb::Hello& hello = *gateway.messages.emplace_back().mutable_hello();
  hello.set_run(1);
  hello.set_incarnation(random() * std::uint64_t{random()});
  hello.set_timezone("Europe/Moscow");
  std::int64_t sequence = 0;
  for (int hour = 0; hour < hours; ++hour) {
    std::vector<wire::EncodedRecord> records;
    for (int point = 0; point < points; ++point) {
      metering::HourRun run{.point = fmt::format("feeder-{}", point)};
      for (const Channel channel : kChannels) {
        run.hours.push_back({channel,
                             1,
                             {kDayStart + hour * 1h, static_cast<Wh>(random() % 200'000),
                              metering::Quality::kMeasured, metering::Method::kMeter}});
      }
      records.push_back({++sequence, wire::encode_record(run)});
    }
    pb::Upload& upload = *gateway.messages.emplace_back().mutable_upload();
    upload.set_number(static_cast<std::uint32_t>(hour) + 1);
    wire::pack(records, upload);
  }
  return gateway;
}

class Load {
 public:
  Load(int port, std::vector<Simulated> fleet)
      : connection_({.url = "mqtt://127.0.0.1", .host = "127.0.0.1", .port = port}, "fleet-load",
                    {wire::down_topic("+")}),
        fleet_(std::move(fleet)) {
    for (std::size_t i = 0; i < fleet_.size(); ++i) ready_.push_back(i);
  }

  void run() {
    while (connection_.state() == wire::Connection::State::kConnecting) connection_.wait(1s, bell_);
    const wire::Moment began = now();
    while (!ready_.empty() || !in_flight_.empty()) {
      if (connection_.state() != wire::Connection::State::kUp) {
        throw Failure("{}", connection_.error());
      }
      if (now() - began > 30min) throw Failure("the centre has not finished in half an hour");
      for (; !ready_.empty() && in_flight_.size() < kMostInFlight; ready_.pop_front()) {
        send(ready_.front());
      }
      for (const wire::Message& message : connection_.wait(100ms, bell_)) receive(message);
      repeat_unanswered();
    }
    std::cout << std::chrono::duration<double>(now() - began).count() << ' ' << repeats_ << '\n';
  }

 private:
  static wire::Moment now() { return std::chrono::steady_clock::now(); }

  void send(std::size_t index) {
    Simulated& gateway = fleet_[index];
    pb::Up& message = gateway.messages[gateway.answered];
    if (message.has_upload()) message.mutable_upload()->set_session(gateway.session);
    connection_.publish(wire::up_topic(gateway.name), message.SerializeAsString());
    in_flight_[index] = now();
  }

  void receive(const wire::Message& message) {
    const std::size_t index = std::stoul(message.topic.substr(wire::kDownPrefix.size() + 1));
    Simulated& gateway = fleet_.at(index);
    pb::Down down;
    if (!down.ParseFromString(message.payload) || down.receipt().refusals_size() > 0) {
      throw Failure("{} was refused", gateway.name);
    }
    if (down.receipt().number() != gateway.answered || in_flight_.erase(index) == 0) return;
    if (down.has_welcome()) gateway.session = down.welcome().session();
    if (++gateway.answered < gateway.messages.size()) ready_.push_back(index);
  }

  void repeat_unanswered() {
    if (now() < next_check_) return;
    next_check_ = now() + 500ms;
    for (const auto& [index, sent] : in_flight_) {
      if (now() - sent < 4s) continue;
      send(index);
      ++repeats_;
    }
  }

  wire::Doorbell bell_;
  wire::Connection connection_;
  std::vector<Simulated> fleet_;
  std::deque<std::size_t> ready_;
  std::map<std::size_t, wire::Moment> in_flight_;
  wire::Moment next_check_;
  int repeats_ = 0;
};

}  // namespace
}  // namespace metergate::test

int main(int argc, char** argv) {
  try {
    const std::vector<std::string> arguments(argv, argv + argc);
    std::vector<metergate::test::Simulated> fleet(std::stoul(arguments.at(2)));
    int number = 0;
    for (auto& gateway : fleet) {
      gateway = metergate::test::prepare_gateway(number++, std::stoi(arguments.at(3)),
                                                 std::stoi(arguments.at(4)));
    }
    metergate::test::Load(std::stoi(arguments.at(1)), std::move(fleet)).run();
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
