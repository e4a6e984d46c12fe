#include "gateway/receiver/server.hpp"

#include <spdlog/spdlog.h>

#include "gateway/receiver/commands.hpp"
#include "gateway/receiver/intake.hpp"
#include "gateway/receiver/schema.hpp"
#include "gateway/wire/backoff.hpp"
#include "gateway/wire/topics.hpp"

namespace metergate::receiver {
namespace {

class Server {
 public:
  Server(const Config& config, const std::atomic<bool>& stop, const wire::Doorbell& bell)
      : config_(config), stop_(stop), bell_(bell) {}

  // A receiver listens only while its database works, so that the others get its share.
  void run() {
    while (!stop_) {
      try {
        const auto db = open_database(config_);
        prove_writable(*db);
        listen(*db);
      } catch (const Failure& error) {
        complain(fmt::format("{}; gateways keep their records meanwhile", error.what()));
      }
      // Each return is announced over every metered link, so a database that passes the proof
      // and then fails, as a nearly full disk does, is given ever longer.
      bell_.wait(jitter_.between(500ms, 1s) * (1 << std::clamp(fruitless_returns_ - 2, 0, 9)));
    }
  }

 private:
  using State = wire::Connection::State;

  // Returns when the broker is lost.
  void listen(Database& db) {
    Intake intake(db);
    wire::Connection connection(config_.broker,
                                fmt::format("metergate-receiver:{:016x}", wire::random_number()),
                                {fmt::format("$share/{}/{}+", config_.group, wire::kUpPrefix)});
    bool announced = false;
    Instant commands_checked;
    while (!stop_ && connection.state() != State::kDown) {
      const auto messages = connection.wait(500ms, bell_);
      if (connection.state() != State::kUp) continue;
      if (!std::exchange(announced, true)) announce(connection);
      const Instant now = wall_clock();
      if (!messages.empty()) {
        ++fruitless_returns_;
        publish(connection, intake.take(messages, now));
        fruitless_returns_ = 0;
      }
      if (std::exchange(commands_checked, now) != now) {
        publish(connection, claim_due_commands(db, now));
      }
    }
    if (!stop_) complain(connection.error());
  }

  void announce(wire::Connection& connection) {
    connection.publish(std::string(wire::kReadyTopic), "");
    spdlog::info("receiving from {}", config_.broker.url);
    complaint_.clear();
  }

  static void publish(wire::Connection& connection, const std::vector<wire::Message>& messages) {
    for (const auto& [topic, payload] : messages) connection.publish(topic, payload);
  }

  void complain(const std::string& problem) {
    if (std::exchange(complaint_, problem) != problem) spdlog::warn("{}", problem);
  }

  const Config& config_;
  const std::atomic<bool>& stop_;
  const wire::Doorbell& bell_;
  wire::Jitter jitter_{wire::random_number()};
  int fruitless_returns_ = 0;
  std::string complaint_;
};

}  // namespace

void serve(const Config& config, const std::atomic<bool>& stop, const wire::Doorbell& bell) {
  // A server may come up after us, but a file that cannot be opened is a mistake to report now.
  if (!config.sqlite_file.empty()) open_database(config);
  if (const auto expires = wire::certificate_expiry(config.broker);
      expires && *expires < wall_clock() + 30 * 24h) {
    spdlog::warn("{} has expired or will within 30 days; enrol this receiver again",
                 config.broker.cert_file.string());
  }
  Server(config, stop, bell).run();
}

Instant wall_clock() {
  return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
}

}  // namespace metergate::receiver
