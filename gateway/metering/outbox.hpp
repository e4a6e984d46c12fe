#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "gateway/metering/event.hpp"
#include "gateway/metering/hour.hpp"

// What the gateway owes the centre. The store keeps the queue and the uplink drains it.
namespace metergate::metering {

// Revisions of one point's hours, by hour and then channel. Hours may be skipped.
struct HourRun {
  static constexpr std::size_t kMostHours = 744;

  std::string point;
  std::vector<HourRevision> hours;

  bool operator==(const HourRun&) const = default;
};

// A later record of the same point and day replaces an earlier one.
struct DayTotal {
  std::string point;
  Date day;
  PerChannel<std::optional<Wh>> energy;   // nothing where an hour of the channel is missing
  std::array<int, 4> hours_by_quality{};  // of active import, in the order of Quality

  bool operator==(const DayTotal&) const = default;
};

struct SettlementRecord {
  std::string contract;
  Month period;
  int number = 1;    // counts the documents of this contract and period
  std::string kind;  // "provisional", "closed" or "correction"
  Wh volume = 0;
  std::optional<std::int64_t> cost_kopecks;  // without VAT
  std::string report;                        // JSON

  bool operator==(const SettlementRecord&) const = default;
};

struct Outgoing {
  std::int64_t sequence = 0;  // rises, and is never used twice within an incarnation
  // An event is queued when it opens, and again under the same id when it clears.
  std::variant<HourRun, Event, DayTotal, SettlementRecord> record;
};

// One life of a gateway's store. A new one begins when the store is created or restored.
struct Incarnation {
  std::uint64_t id = 0;  // random
  Instant began;         // by the gateway's clock, which may have been wrong

  bool operator==(const Incarnation&) const = default;
};

// Safe to call from any thread. A call may wait for a long import, and throws if the store fails.
class Outbox {
 public:
  virtual ~Outbox() = default;

  virtual Incarnation incarnation() = 0;

  // Unacknowledged records after `sequence`, oldest first. The list ends with the record that
  // brings it to `most_values`, counting each hour revision and each other record as one.
  virtual std::vector<Outgoing> pending_after(std::int64_t sequence, std::size_t most_values) = 0;

  // The receiver has committed these. One call is one commit.
  virtual void acknowledge(std::span<const std::int64_t> sequences) = 0;

  // The receiver can never take this one: keep it out of the queue, and raise an event.
  virtual void set_aside(std::int64_t sequence, const std::string& reason) = 0;
};

}  // namespace metergate::metering
