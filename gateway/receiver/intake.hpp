#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "gateway/receiver/database.hpp"
#include "gateway/wire/connection.hpp"

namespace metergate::pb {
class Hello;
}

namespace metergate::receiver {

// The centre's half of the protocol, with no socket or clock of its own.
class Intake {
 public:
  explicit Intake(Database& db) : db_(db) {}

  // Commits the messages, and only then returns the answers to publish. Throws Failure if the
  // database does: nothing is answered, and the gateways will send again.
  std::vector<wire::Message> take(std::span<const wire::Message> messages, Instant now);

 private:
  struct Arrival;

  // Rows that never change, remembered to save a query for each message.
  struct Known {
    std::int64_t session = 0;
    std::int64_t incarnation = 0;
    std::map<std::string, std::int64_t> points;
  };

  std::optional<Arrival> open(const wire::Message& message);
  std::optional<std::int64_t> incarnation_of(const std::string& gateway, std::int64_t session);
  void commit(std::span<Arrival> arrivals, Instant now);
  void write(std::span<Arrival> arrivals, Instant now);
  void note_contact(std::span<const Arrival> arrivals, Instant now);
  std::int64_t session_for(const std::string& gateway, const pb::Hello& hello, Instant now);
  void learn_points(const Arrival& arrival);

  Database& db_;
  std::unordered_map<std::string, Known> known_;
};

}  // namespace metergate::receiver
