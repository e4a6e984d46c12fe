#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "gateway/wire/broker.hpp"
#include "gateway/wire/doorbell.hpp"

namespace metergate::wire {

struct Message {
  std::string topic;
  std::string payload;
};

// What a mobile operator would count: MQTT, TLS, and the headers of TCP and IP.
struct Traffic {
  std::uint64_t sent = 0;
  std::uint64_t received = 0;
};

// One connection to the broker, for one thread. Once it is down, make another: certificates are
// read anew each time. Everything goes at QoS 0, as only the far end's answer proves delivery.
class Connection {
 public:
  enum class State : std::uint8_t { kConnecting, kUp, kDown };

  // Returns at once. It is up when the broker has granted every subscription.
  Connection(const Broker& broker, const std::string& client_id,
             std::vector<std::string> subscriptions);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection();

  State state() const { return state_; }
  const std::string& error() const { return error_; }  // why it is down, with the likely mend
  Traffic traffic() const { return traffic_; }

  // Works until there are messages, the state changes, the bell rings or the time is up.
  // It may also return early. A flood is handed over a part at a time.
  std::vector<Message> wait(std::chrono::milliseconds longest, const Doorbell& bell);

  // Does nothing unless the connection is up.
  void publish(const std::string& topic, std::string_view payload);

 private:
  struct Client;

  void await_dial(std::chrono::milliseconds longest, const Doorbell& bell);
  void exchange(short events);
  void check(int code, int system_error);
  void fail(std::string_view cause);
  void count_traffic();

  std::string url_;
  std::chrono::milliseconds longest_wait_;
  std::shared_ptr<Client> client_;  // shared with the dialler, which may outlive us
  std::thread dialler_;
  std::chrono::steady_clock::time_point handshake_deadline_;
  State state_ = State::kConnecting;
  std::string error_;
  Traffic traffic_;
};

}  // namespace metergate::wire
