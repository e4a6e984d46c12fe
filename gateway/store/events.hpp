#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gateway/metering/event.hpp"
#include "gateway/store/queue.hpp"

namespace metergate::store {

struct EventFilter {
  Instant from = kFirstHour;
  Instant to = kEndOfTime;
  std::optional<std::string> subject;
  std::optional<std::string> kind;
  bool only_open = false;
  int most = -1;  // the latest so many; negative: all
};

// Every event is queued for upload when it opens and when it clears.
class Events {
 public:
  Events(Database& database, Queue& queue) : database_(database), queue_(queue) {}

  // A condition. Returns false, and does nothing, while one of that kind and subject is open.
  bool open(const metering::Event& event);
  bool clear(const std::string& kind, const std::string& subject, Instant time);
  bool is_open(const std::string& kind, const std::string& subject) const;

  // An occurrence, or a finding that is known by its start. Recording it again only updates its
  // end. Returns true if it is new.
  bool record(const metering::Event& event);

  std::optional<metering::Event> get(std::int64_t id) const;
  // Oldest first.
  std::vector<metering::Event> list(const EventFilter& filter = {}) const;

  // An open event that cannot be written, because it is about the store. `list` shows it meanwhile.
  void hold(std::optional<metering::Event> event) { held_ = std::move(event); }
  // For a new incarnation: the centre gives up on what an earlier one left open.
  void queue_open_again();

 private:
  void add(const metering::Event& event);
  std::optional<std::int64_t> open_one(const std::string& kind, const std::string& subject) const;

  Database& database_;
  Queue& queue_;
  std::optional<metering::Event> held_;
};

}  // namespace metergate::store
